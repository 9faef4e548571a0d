#pragma once

#include <chrono>
#include <concepts>
#include <cstdint>
#include <span>
#include <string_view>
#include <variant>

namespace rangefold {

using RowId = std::int64_t;
/// Microseconds since 1970, UTC.
using Time = std::chrono::sys_time<std::chrono::microseconds>;
__extension__ using Int128 = __int128;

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
  template <class Duration>
  constexpr Bound(std::chrono::sys_time<Duration> time)
      : number_(std::chrono::duration<long double, std::micro>(time.time_since_epoch()).count()),
        is_time_(true) {}
  template <std::convertible_to<std::string_view> Text>
  constexpr Bound(const Text& text) : number_(0), is_text_(true) {
    const std::string_view view = text;
    text_ = view.data();
    // So long a text compares with every key as its beginning does.
    text_bytes_ = view.size() < UINT32_MAX ? static_cast<std::uint32_t>(view.size()) : UINT32_MAX;
  }

  /// For a time, its microseconds.
  [[nodiscard]] constexpr long double number() const { return number_; }
  [[nodiscard]] constexpr bool is_time() const { return is_time_; }
  [[nodiscard]] constexpr bool is_text() const { return is_text_; }
  [[nodiscard]] constexpr std::string_view text() const { return {text_, text_bytes_}; }

 private:
  long double number_;
  const char* text_ = nullptr;
  std::uint32_t text_bytes_ = 0;
  bool is_time_ = false;
  bool is_text_ = false;
};

}  // namespace rangefold
