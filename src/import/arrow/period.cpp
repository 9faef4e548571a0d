#include "import/arrow/period.hpp"

#include <algorithm>
#include <array>

#include "cells/calendar.hpp"
#include "cells/characters.hpp"

namespace rangefold::import {

namespace {

constexpr std::int64_t nanoseconds_per_second = 1'000'000'000;
constexpr std::int64_t nanoseconds_per_day = 86'400 * nanoseconds_per_second;

Int128 floor_of(Int128 number, int divisor) {
  return number / divisor - (number % divisor < 0 ? 1 : 0);
}

}  // namespace

std::optional<PeriodUnit> PeriodUnit::named(std::string_view frequency) {
  struct Fixed {
    std::string_view name;
    std::string_view old_name;
    std::int64_t nanoseconds;
  };
  static constexpr auto fixed = std::to_array<Fixed>({{"D", "d", nanoseconds_per_day},
                                                      {"h", "H", 3600 * nanoseconds_per_second},
                                                      {"min", "T", 60 * nanoseconds_per_second},
                                                      {"s", "S", nanoseconds_per_second},
                                                      {"ms", "L", 1'000'000},
                                                      {"us", "U", 1'000},
                                                      {"ns", "N", 1}});
  // A multiple, as in `15min`, changes the length of a period but not what its number counts.
  cells::take_while(frequency, cells::is_digit);
  const std::string_view base = cells::take_while(frequency, cells::is_letter);
  cells::take(frequency, "-");
  for (const Fixed& one : fixed) {
    if (base == one.name || base == one.old_name) return PeriodUnit(Kind::nanoseconds, one.nanoseconds, 0);
  }
  if (base == "B") return PeriodUnit(Kind::weekdays, 1, 0);
  if (base == "M") return PeriodUnit(Kind::months, 1, 0);
  if (base == "W") {
    static constexpr std::array<std::string_view, 7> last_days{"SUN", "MON", "TUE", "WED",
                                                               "THU", "FRI", "SAT"};
    const auto last = std::ranges::find(last_days, frequency.empty() ? "SUN" : frequency);
    if (last == last_days.end()) return {};
    // Week 1 of those that end on a Sunday begins on 29 December 1969.
    return PeriodUnit(Kind::nanoseconds, 7 * nanoseconds_per_day,
                      (last - last_days.begin() - 10) * nanoseconds_per_day);
  }
  // Years and quarters are numbered by the year in which their financial year ends.
  const std::optional<unsigned> last_month = frequency.empty() ? 12 : cells::month_named(frequency);
  if (!last_month || (base != "Y" && base != "A" && base != "Q")) return {};
  return PeriodUnit(Kind::months, base == "Q" ? 3 : 12, static_cast<std::int64_t>(*last_month) - 12);
}

std::optional<Int128> PeriodUnit::start_of(std::int64_t ordinal) const {
  const Int128 units = Int128{ordinal} * length_ + first_;
  if (kind_ == Kind::nanoseconds) return units;
  if (kind_ == Kind::weekdays) {
    // 1970 began on a Thursday.
    return (units + 2 * floor_of(units + 3, 5)) * nanoseconds_per_day;
  }
  constexpr int max_years = 200'000;
  const Int128 years = floor_of(units, 12);
  if (years < -max_years || years > max_years) return {};
  const auto days =
      cells::days_of({1970 + static_cast<int>(years), static_cast<unsigned>(units - 12 * years) + 1, 1});
  return Int128{*days} * nanoseconds_per_day;
}

}  // namespace rangefold::import
