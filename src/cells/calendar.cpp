#include "cells/calendar.hpp"

#include <algorithm>
#include <array>
#include <chrono>

#include "cells/characters.hpp"

namespace rangefold::cells {
namespace {

// The calendar repeats after an era.
constexpr int years_per_era = 400;
constexpr std::int64_t days_per_era = 146'097;

bool abbreviates(std::string_view word, std::string_view name) {
  return word.size() >= 3 && spells(word, name.substr(0, word.size()));
}

}  // namespace

std::optional<std::int64_t> days_of(Date date) {
  if (date.month > 12 || date.day > 31) return {};
  const std::chrono::year_month_day in_era(std::chrono::year(date.year % years_per_era),
                                           std::chrono::month(date.month), std::chrono::day(date.day));
  if (!in_era.ok()) return {};
  return std::chrono::sys_days(in_era).time_since_epoch().count() + date.year / years_per_era * days_per_era;
}

Date date_of(std::int64_t days) {
  const std::chrono::year_month_day in_era{std::chrono::sys_days(std::chrono::days(days % days_per_era))};
  return {static_cast<int>(in_era.year()) + static_cast<int>(days / days_per_era) * years_per_era,
          static_cast<unsigned>(in_era.month()), static_cast<unsigned>(in_era.day())};
}

std::int64_t month_of(std::int64_t days) {
  const Date date = date_of(days);
  return std::int64_t{date.year} * 12 + date.month - 1;
}

std::int64_t first_day_of(std::int64_t month) {
  const std::int64_t year = divide_down(month, 12);
  return days_of({static_cast<int>(year), static_cast<unsigned>(month - year * 12 + 1), 1}).value_or(0);
}

std::optional<unsigned> month_named(std::string_view word) {
  static constexpr std::array<std::array<std::string_view, 5>, 12> months = {{
      {"january", "jänner", "janvier", "enero"},
      {"february", "februar", "février", "febrero"},
      {"march", "märz", "mrz", "mars", "marzo"},
      {"april", "avril", "abril"},
      {"may", "mai", "mayo"},
      {"june", "juni", "juin", "junio"},
      {"july", "juli", "juillet", "julio"},
      {"august", "août", "agosto"},
      {"september", "septembre", "septiembre"},
      {"october", "oktober", "octobre", "octubre"},
      {"november", "novembre", "noviembre"},
      {"december", "dezember", "décembre", "diciembre"},
  }};
  if (word.size() < 3) return {};
  std::optional<unsigned> found;
  for (unsigned month = 1; month <= months.size(); ++month) {
    if (std::ranges::any_of(months[month - 1],
                            [&](std::string_view name) { return abbreviates(word, name); })) {
      if (found) return {};
      found = month;
    }
  }
  return found;
}

bool is_weekday(std::string_view word) {
  static constexpr std::array<std::string_view, 7> days = {"monday", "tuesday",  "wednesday", "thursday",
                                                           "friday", "saturday", "sunday"};
  return std::ranges::any_of(days, [&](std::string_view name) { return abbreviates(word, name); });
}

}  // namespace rangefold::cells
