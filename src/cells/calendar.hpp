#pragma once

/// The Gregorian calendar over every year that a Time can reach, which is more than std::chrono::year holds.

#include <cstdint>
#include <optional>
#include <string_view>

namespace rangefold::cells {

inline constexpr std::int64_t microseconds_per_second = 1'000'000;
inline constexpr std::int64_t microseconds_per_day = 86'400 * microseconds_per_second;

struct Date {
  int year = 0;
  unsigned month = 0;
  unsigned day = 0;
};

/// Days since 1970; nothing if there is no such date.
[[nodiscard]] std::optional<std::int64_t> days_of(Date date);
[[nodiscard]] Date date_of(std::int64_t days);
/// Between days since 1970 and months since January of the year 0.
[[nodiscard]] std::int64_t month_of(std::int64_t days);
[[nodiscard]] std::int64_t first_day_of(std::int64_t month);

/// Rounds towards minus infinity. `divisor` is above 0.
template <class Integer>
[[nodiscard]] constexpr Integer divide_down(Integer number, std::int64_t divisor) {
  return number / divisor - (number % divisor < 0 ? 1 : 0);
}

/// From 1, for an English, German, French or Spanish name, or three or more of its first letters.
[[nodiscard]] std::optional<unsigned> month_named(std::string_view word);
/// In English, whole or shortened likewise.
[[nodiscard]] bool is_weekday(std::string_view word);

}  // namespace rangefold::cells
