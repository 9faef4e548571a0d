#pragma once

#include <array>
#include <cmath>
#include <optional>

#include "kernels/word.hpp"
#include "sort/spool.hpp"

namespace rangefold {

/// What the words of a column count, so that they can be stored as small integers. Most real floats began as
/// decimals, and most times are whole seconds or days.
class Unit {
 public:
  static constexpr unsigned most_digits = 15;
  /// A decimal's digits stay below this, so that they convert exactly and a page's sum fits in 64 bits.
  static constexpr double digits_limit = 0x1p50;

  /// Words as they are.
  Unit() = default;
  /// Nothing if no unit has that code.
  [[nodiscard]] static std::optional<Unit> stored(std::uint8_t code) {
    if (code > first_decimal + most_digits) return std::nullopt;
    return Unit(code);
  }
  [[nodiscard]] static Unit decimal(unsigned digits) { return Unit(first_decimal + digits); }
  /// The largest that suits one column of the records. `span` has its least word and its greatest below
  /// max_word, which is passed over.
  [[nodiscard]] static Unit suiting(RecordSpan records, unsigned column, bool is_float, Word least,
                                    Word greatest);

  [[nodiscard]] std::uint8_t code() const { return code_; }
  [[nodiscard]] bool is_plain() const { return code_ == 0; }
  /// An odd number that divides the difference of any two words.
  [[nodiscard]] Word factor() const { return is_decimal() ? 1 : factors[code_]; }

  [[nodiscard]] bool is_decimal() const { return code_ >= first_decimal; }
  [[nodiscard]] unsigned digits() const { return code_ - first_decimal; }
  /// These four are for decimals.
  [[nodiscard]] double per_one() const { return powers_of_ten[digits()]; }
  [[nodiscard]] double number(std::int64_t units) const { return static_cast<double>(units) / per_one(); }
  /// A number past the limit gives units past it.
  [[nodiscard]] std::int64_t nearest(double number) const {
    constexpr double rounder = 0x1.8p52;  // Doubles of this size are whole.
    return static_cast<std::int64_t>(std::clamp(number * per_one(), -0x1p51, 0x1p51) + rounder - rounder);
  }
  [[nodiscard]] bool holds(double exact) const {
    return std::abs(exact) * per_one() < digits_limit && number(nearest(exact)) == exact;
  }

 private:
  /// Each divides the next. The last five are those of a millisecond, second, minute, hour and day.
  static constexpr std::array<Word, 8> factors{1, 5, 25, 125, 15'625, 234'375, 3'515'625, 10'546'875};
  static constexpr std::array<double, most_digits + 1> powers_of_ten{
      1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
  static constexpr unsigned first_decimal = factors.size();

  explicit Unit(unsigned code) : code_(static_cast<std::uint8_t>(code)) {}

  std::uint8_t code_ = 0;
};

/// Multiplying by it divides a multiple of the odd number. Newton's method doubles the right bits each time.
[[nodiscard]] constexpr Word inverse_of(Word odd) {
  Word inverse = odd;
  for (int right_bits = 3; right_bits < 64; right_bits *= 2) inverse *= 2 - odd * inverse;
  return inverse;
}

}  // namespace rangefold
