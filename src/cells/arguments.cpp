#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>

#include "cells/calendar.hpp"
#include "cells/characters.hpp"
#include "cells/number.hpp"
#include "cells/time.hpp"
#include "rangefold/error.hpp"
#include "rangefold/text.hpp"

namespace rangefold {
namespace {

/// A number that no double reaches is still finite: above every double, and below infinity.
ExactNumber nearest_or_beyond(const cells::Number& number) {
  if (!std::isinf(number.nearest) || number.is_infinity) return number.nearest;
  return ExactNumber::beyond_doubles(number.is_negative);
}

/// A number that compares with every 64-bit integer as the written one does.
ExactNumber among_integers(const cells::Number& number) {
  if (!number.whole) return nearest_or_beyond(number);
  double fraction = 0;
  if (number.has_fraction) {
    // However it was rounded, a fraction stays strictly between its two neighbours.
    fraction = std::clamp(std::abs(number.nearest) - ExactNumber(*number.whole),
                          std::numeric_limits<double>::min(), 1.0);
  }
  const ExactNumber magnitude = ExactNumber::mixed(*number.whole, fraction);
  return number.is_negative ? -magnitude : magnitude;
}

Bound parse_time_bound(std::string_view written, DayEnd day_end, const Zone& zone) {
  if (const std::optional<cells::Moment> moment = cells::read_unambiguous_time(written)) {
    if (moment->has_zone) return moment->time;
    const CalendarSpan span{.months = moment->period == cells::Period::month ? 1 : 0,
                            .days = moment->period == cells::Period::day ? 1 : 0};
    return end_of_span(moment->time, span, day_end, zone);
  }
  const std::optional<double> number = cells::parse_float(written);
  if (number && std::isinf(*number)) return *number;
  throw Error(ErrorCode::invalid_argument,
              fmt::format("{} is not a date or time; write it like 2020-02-29 or 2020-02-29T13:45:00Z",
                          excerpt(written)));
}

}  // namespace

Time end_of_span(Time shown, CalendarSpan span, DayEnd day_end, const Zone& zone) {
  if (day_end == DayEnd::first || (span.months <= 0 && span.days <= 0)) return zone.instant_of(shown).time;
  const std::int64_t start = shown.time_since_epoch().count();
  std::int64_t days = span.days;
  if (span.months > 0) {
    const std::int64_t month = cells::month_of(cells::divide_down(start, cells::microseconds_per_day));
    days += cells::first_day_of(month + span.months) - cells::first_day_of(month);
  }
  const Int128 next = start + Int128{days} * cells::microseconds_per_day;
  if (next > std::numeric_limits<std::int64_t>::max()) return Time::max();
  return zone.instant_of(Time(std::chrono::microseconds(static_cast<std::int64_t>(next)))).time -
         std::chrono::microseconds(1);
}

double end_of_float32(float number, DayEnd day_end) {
  const double exact = number;
  if (!std::isfinite(exact)) return exact;
  std::array<char, 32> digits;
  const char* end = std::to_chars(digits.begin(), digits.end(), number, std::chars_format::scientific).ptr;
  const double decimal = cells::parse_float({digits.data(), end}).value_or(exact);
  return day_end == DayEnd::first ? std::min(exact, decimal) : std::max(exact, decimal);
}

Bound parse_bound(std::string_view text, Type type, DayEnd day_end, const Zone& zone) {
  if (type == Type::text) return text;
  if (type == Type::time) return parse_time_bound(text, day_end, zone);
  if (type == Type::integer) {
    if (const std::optional<std::int64_t> integer = cells::parse_integer(text)) return *integer;
  } else if (const std::optional<double> number = cells::parse_float(text)) {
    return *number;
  }
  if (const std::optional<cells::Number> number = cells::read_number(text, cells::Notation::plain)) {
    return type == Type::integer ? among_integers(*number) : nearest_or_beyond(*number);
  }
  const bool has_comma = text.find(',') != std::string_view::npos;
  throw Error(ErrorCode::invalid_argument,
              fmt::format("{} is not a number{}", excerpt(text),
                          has_comma ? "; write it with a decimal point and no thousands separators" : ""));
}

std::uint64_t parse_size(std::string_view text) {
  std::string_view unit = cells::trim(text);
  const std::optional<double> number = cells::parse_float(
      cells::take_while(unit, [](char byte) { return cells::is_digit(byte) || byte == '.'; }));
  unit = cells::trim(unit);

  constexpr std::string_view prefixes = "kmgt";
  const std::size_t prefix =
      unit.empty() ? std::string_view::npos : prefixes.find(cells::to_lower(unit.front()));
  int power_of_two = 0;
  if (prefix != std::string_view::npos) {
    power_of_two = 10 * static_cast<int>(prefix + 1);
    unit.remove_prefix(unit.size() > 1 && cells::to_lower(unit[1]) == 'i' ? 2 : 1);
  }
  const double bytes = std::ldexp(number.value_or(0), power_of_two);
  if (!number || !(unit.empty() || cells::spells(unit, "b")) || bytes >= 0x1p63) {
    throw Error(ErrorCode::invalid_argument,
                fmt::format("{} is not a size; write it like 64M or 2G", excerpt(text)));
  }
  return static_cast<std::uint64_t>(bytes);
}

}  // namespace rangefold
