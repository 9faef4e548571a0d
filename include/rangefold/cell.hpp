#pragma once

#include <chrono>
#include <concepts>
#include <cstdint>
#include <span>
#include <string_view>
#include <variant>

#include "rangefold/exact_number.hpp"

namespace rangefold {

using RowId = std::int64_t;
/// Microseconds since 1970, UTC.
using Time = std::chrono::sys_time<std::chrono::microseconds>;

/// Keys are of any type but boolean; values integer or floating; other columns may be any of these.
enum class Type : std::uint8_t { integer, floating, time, text, boolean };

/// One cell of a row. `Cell{}` is a blank. Text is UTF-8, and a view: the cell does not own it.
using Cell = std::variant<std::monostate, std::int64_t, double, Time, std::string_view, bool>;

/// The type that stores a C++ type.
template <class T>
constexpr Type type_of() {
  if constexpr (std::same_as<T, bool>) {
    return Type::boolean;
  } else if constexpr (std::integral<T>) {
    return Type::integer;
  } else if constexpr (std::floating_point<T>) {
    return Type::floating;
  } else if constexpr (std::same_as<T, Time>) {
    return Type::time;
  } else {
    static_assert(std::convertible_to<T, std::string_view>,
                  "a column holds numbers, times, text or booleans");
    return Type::text;
  }
}

/// One column of many rows, borrowed for the length of a call.
struct ColumnData {
  /// For a time column, integers are microseconds since 1970; for a boolean one, 0 is false.
  std::variant<std::span<const std::int64_t>, std::span<const double>, std::span<const Time>,
               std::span<const std::string_view>>
      cells;
  /// Nonzero where the cell is blank; empty if none is.
  std::span<const std::uint8_t> blank = {};
};

/// One end of a condition. It holds any 64-bit integer, double or time exactly, and is compared exactly
/// with a key of any numeric type: `x < 2.5` on an integer key means what it says. A time is an instant:
/// std::chrono::sys_days is the midnight that begins a day, whereas a date in Box::where is the whole day.
///
/// On a text key it is a text, which it borrows, and which is compared byte by byte.
class Bound {
 public:
  template <class Number>
    requires(std::integral<Number> || std::floating_point<Number>)
  constexpr Bound(Number number) : number_(number) {}
  constexpr Bound(ExactNumber number) : number_(number) {}
  template <class Duration>
  constexpr Bound(std::chrono::sys_time<Duration> time)
      : number_(microseconds_in(time.time_since_epoch())), is_time_(true) {}
  template <std::convertible_to<std::string_view> Text>
  constexpr Bound(const Text& text) : is_text_(true) {
    const std::string_view view = text;
    text_ = view.data();
    // So long a text compares with every key as its beginning does.
    text_bytes_ = view.size() < UINT32_MAX ? static_cast<std::uint32_t>(view.size()) : UINT32_MAX;
  }

  /// A time that may lie between two microseconds, or beyond every Time.
  [[nodiscard]] static constexpr Bound at_microseconds(ExactNumber since_1970) {
    Bound bound(since_1970);
    bound.is_time_ = true;
    return bound;
  }

  /// For a time, its microseconds.
  [[nodiscard]] constexpr ExactNumber exact() const { return number_; }
  /// The same, but rounded on a platform whose long double is a plain double.
  [[nodiscard]] constexpr long double number() const { return number_.as_long_double(); }
  [[nodiscard]] constexpr bool is_time() const { return is_time_; }
  [[nodiscard]] constexpr bool is_text() const { return is_text_; }
  [[nodiscard]] constexpr std::string_view text() const { return {text_, text_bytes_}; }

 private:
  template <class Count, class Period>
  static constexpr ExactNumber microseconds_in(std::chrono::duration<Count, Period> duration) {
    using Scale = std::ratio_divide<Period, std::micro>;
    const Count ticks = duration.count();
    if constexpr (Scale::num == Scale::den) {
      return ticks;
    } else if constexpr (std::integral<Count>) {
      return ExactNumber::quotient(Int128{ticks} * Scale::num, Scale::den);
    } else {
      using Float = std::common_type_t<Count, double>;
      if (!(ticks > -0x1p63 && ticks < 0x1p63)) return Float{ticks} * Scale::num / Scale::den;
      const auto whole = static_cast<std::int64_t>(ticks);
      const Int128 scaled = Int128{whole} * Scale::num;
      const Float part = ((Float{ticks} - whole) * Scale::num + scaled % Scale::den) / Scale::den;
      const auto carried = static_cast<std::int64_t>(part);
      return ExactNumber::mixed(scaled / Scale::den + carried, static_cast<double>(part - carried));
    }
  }

  ExactNumber number_;
  const char* text_ = nullptr;
  std::uint32_t text_bytes_ = 0;
  bool is_time_ = false;
  bool is_text_ = false;
};

}  // namespace rangefold
