#pragma once

#include <algorithm>
#include <compare>
#include <concepts>
#include <cstdint>
#include <limits>

namespace rangefold {

__extension__ using Int128 = __int128;

/// A number that compares with every double and every 64-bit integer as its source does, on any platform.
/// It is kept as the nearest double and the rest.
class ExactNumber {
  // These come first, since clang evaluates a template at compile time only if its body precedes its uses.
  template <class Float>
  static constexpr bool is_within(Float number, double limit) {
    return number > -limit && number < limit;
  }

  template <class Integer>
  static constexpr double rest_of(Integer integer, double nearest) {
    if (is_within(nearest, 0x1p53)) return 0;
    // The nearest double may be too large for the type, but half of it is not.
    const auto half = static_cast<Integer>(nearest / 2);
    const Integer other = integer - half;
    return other < half ? -static_cast<double>(half - other) : static_cast<double>(other - half);
  }

 public:
  constexpr ExactNumber() = default;

  template <std::integral Integer>
  constexpr ExactNumber(Integer integer) : nearest_(static_cast<double>(integer)) {
    if constexpr (std::numeric_limits<Integer>::digits > std::numeric_limits<double>::digits)
      rest_ = rest_of(integer, nearest_);
  }

  template <std::floating_point Float>
  constexpr ExactNumber(Float number) {
    if constexpr (std::numeric_limits<Float>::digits > std::numeric_limits<double>::digits) {
      *this = from_wider(number);
    } else {
      nearest_ = static_cast<double>(number);
    }
  }

  /// Past every finite double on that side, and short of infinity.
  [[nodiscard]] static constexpr ExactNumber beyond_doubles(bool is_negative) {
    return is_negative ? ExactNumber(-infinity, 1) : ExactNumber(infinity, -1);
  }

  /// Not rounded. This is Knuth's two-sum.
  [[nodiscard]] static constexpr ExactNumber sum(double first, double second) {
    const double nearest = first + second;
    if (!is_within(first, infinity) || !is_within(second, infinity)) return nearest;
    if (!is_within(nearest, infinity)) return beyond_doubles(nearest < 0);
    const double second_part = nearest - first;
    return {nearest, (first - (nearest - second_part)) + (second - second_part)};
  }

  /// `whole + fraction`, with `fraction` from -1 to 1. If that is not 0, the result lies strictly between
  /// `whole` and its neighbour.
  [[nodiscard]] static constexpr ExactNumber mixed(Int128 whole, double fraction) {
    const auto nearest = static_cast<double>(whole);
    const double rest = rest_of(whole, nearest);
    if (fraction == 0) return {nearest, rest};
    // The rest of a 64-bit integer has 11 bits, which leaves 42 for a fraction.
    const double least = rest == 0 ? std::numeric_limits<double>::denorm_min() : 0x1p-40;
    const double most = 1 - (rest == 0 ? 0x1p-53 : 0x1p-40);
    const double size = std::clamp(fraction < 0 ? -fraction : fraction, least, most);
    return sum(nearest, rest + (fraction < 0 ? -size : size));
  }

  /// `divisor` must be above 0.
  [[nodiscard]] static constexpr ExactNumber quotient(Int128 dividend, std::uint64_t divisor) {
    constexpr std::int64_t limit = std::int64_t{1} << 53;
    if (dividend > -limit && dividend < limit && divisor < limit)
      return static_cast<double>(static_cast<std::int64_t>(dividend)) / static_cast<double>(divisor);
    return mixed(dividend / divisor, static_cast<double>(dividend % divisor) / static_cast<double>(divisor));
  }

  [[nodiscard]] constexpr double nearest() const { return nearest_; }
  /// The number less nearest(). Beyond the range of doubles, only its sign counts.
  [[nodiscard]] constexpr double rest() const { return rest_; }
  [[nodiscard]] constexpr bool is_infinite() const {
    return (nearest_ == infinity || nearest_ == -infinity) && rest_ == 0;
  }
  /// It compares with doubles and integers as the number does, unless a long double is a plain double.
  [[nodiscard]] constexpr long double as_long_double() const {
    using Limits = std::numeric_limits<long double>;
    if (rest_ == 0 || Limits::digits == std::numeric_limits<double>::digits) return nearest_;
    if (!is_within(nearest_, infinity)) return -rest_ * Limits::max();
    const long double rounded = static_cast<long double>(nearest_) + rest_;
    const ExactNumber back(rounded);
    const bool could_be_a_key = back.rest_ == 0 || (is_within(nearest_, 0x1p65) && back.fraction() == 0);
    if (back == *this || !could_be_a_key) return rounded;
    // Over half of the last place and under one and a half, so this moves it by one.
    const long double step = (rounded < 0 ? -rounded : rounded) * Limits::epsilon() * 0.625;
    return back < *this ? rounded + step : rounded - step;
  }

  /// The greatest integer that is not above the number, whose size must be below 2^126.
  [[nodiscard]] constexpr Int128 floor() const {
    const Int128 whole = floor_of(nearest_);
    return static_cast<double>(whole) == nearest_ ? whole + floor_of(rest_) : whole;
  }
  /// The number less floor(): 0 only if it is whole, and possibly rounded up to 1.
  [[nodiscard]] constexpr double fraction() const {
    const double first = nearest_ - static_cast<double>(floor_of(nearest_));
    return first == 0 ? rest_ - static_cast<double>(floor_of(rest_)) : first + rest_;
  }

  /// Rounded, but exact for 64-bit integers that are less than 2^52 apart.
  [[nodiscard]] friend constexpr double operator-(ExactNumber left, ExactNumber right) {
    return (left.nearest_ - right.nearest_) + (left.rest_ - right.rest_);
  }
  [[nodiscard]] constexpr ExactNumber operator-() const { return {-nearest_, -rest_}; }
  friend constexpr std::partial_ordering operator<=>(const ExactNumber&, const ExactNumber&) = default;

 private:
  static constexpr double infinity = std::numeric_limits<double>::infinity();

  constexpr ExactNumber(double nearest, double rest) : nearest_(nearest), rest_(rest) {}

  static constexpr Int128 floor_of(double number) {
    const auto whole = static_cast<Int128>(number);
    return static_cast<double>(whole) > number ? whole - 1 : whole;
  }

  static constexpr ExactNumber from_wider(long double number) {
    constexpr double largest = std::numeric_limits<double>::max();
    if (!is_within(number, infinity)) return static_cast<double>(number);
    if (number < -largest || number > largest) return beyond_doubles(number < 0);
    if (!is_within(number, 0x1p53) && is_within(number, 0x1p65)) {
      const auto whole = static_cast<Int128>(number);
      return mixed(whole, static_cast<double>(number - static_cast<long double>(whole)));
    }
    const auto nearest = static_cast<double>(number);
    const auto rest = static_cast<double>(number - nearest);
    if (rest != 0 || number == nearest) return {nearest, rest};
    return {nearest, (number < nearest ? -1 : 1) * std::numeric_limits<double>::denorm_min()};
  }

  double nearest_ = 0;
  double rest_ = 0;
};

}  // namespace rangefold
