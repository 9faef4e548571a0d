#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "rangefold/detail/text.hpp"
#include "rangefold/error.hpp"
#include "rangefold/text.hpp"
#include "text/calendar.hpp"
#include "text/characters.hpp"
#include "text/number.hpp"
#include "text/time.hpp"

namespace rangefold {
namespace {

static_assert(std::numeric_limits<long double>::digits >= 64, "a Bound must hold every 64-bit integer");

/// A number that no double reaches is still finite: above every double, and below infinity.
long double nearest_or_beyond(const text::Number& number) {
  if (!std::isinf(number.nearest) || number.is_infinity) return number.nearest;
  return (number.is_negative ? -2.0L : 2.0L) * std::numeric_limits<double>::max();
}

/// A number that compares with every 64-bit integer as the written one does.
long double among_integers(const text::Number& number) {
  if (!number.whole) return nearest_or_beyond(number);
  auto magnitude = static_cast<long double>(*number.whole);
  if (number.has_fraction) {
    // However it was rounded, a fraction stays strictly between its two neighbours.
    const long double least = std::nextafter(magnitude, magnitude + 1);
    const long double most = std::max(least, std::nextafter(magnitude + 1, magnitude));
    magnitude = std::clamp<long double>(std::abs(number.nearest), least, most);
  }
  return number.is_negative ? -magnitude : magnitude;
}

Bound parse_time_bound(std::string_view written, DayEnd day_end) {
  if (const std::optional<text::Moment> moment = text::read_unambiguous_time(written)) {
    if (!moment->is_bare_date || day_end == DayEnd::first) return moment->time;
    const std::chrono::microseconds rest_of_day(text::microseconds_per_day - 1);
    return std::min(moment->time, Time::max() - rest_of_day) + rest_of_day;
  }
  const std::optional<double> number = text::parse_float(written);
  if (number && std::isinf(*number)) return *number;
  throw Error(ErrorCode::invalid_argument,
              fmt::format("{} is not a date or time; write it like 2020-02-29 or 2020-02-29T13:45:00Z",
                          excerpt(written)));
}

}  // namespace

Bound parse_bound(std::string_view text, Type type, DayEnd day_end) {
  if (type == Type::time) return parse_time_bound(text, day_end);
  if (type == Type::integer) {
    if (const std::optional<std::int64_t> integer = text::parse_integer(text)) return *integer;
  } else if (const std::optional<double> number = text::parse_float(text)) {
    return *number;
  }
  if (const std::optional<text::Number> number = text::read_number(text, text::Notation::plain)) {
    return type == Type::integer ? among_integers(*number) : nearest_or_beyond(*number);
  }
  const bool has_comma = text.find(',') != std::string_view::npos;
  throw Error(ErrorCode::invalid_argument,
              fmt::format("{} is not a number{}", excerpt(text),
                          has_comma ? "; write it with a decimal point and no thousands separators" : ""));
}

std::uint64_t detail::parse_size(std::string_view text) {
  std::string_view unit = text::trim(text);
  const std::optional<double> number = text::parse_float(
      text::take_while(unit, [](char byte) { return text::is_digit(byte) || byte == '.'; }));
  unit = text::trim(unit);

  constexpr std::string_view prefixes = "kmgt";
  const std::size_t prefix =
      unit.empty() ? std::string_view::npos : prefixes.find(text::to_lower(unit.front()));
  int power_of_two = 0;
  if (prefix != std::string_view::npos) {
    power_of_two = 10 * static_cast<int>(prefix + 1);
    unit.remove_prefix(unit.size() > 1 && text::to_lower(unit[1]) == 'i' ? 2 : 1);
  }
  const double bytes = std::ldexp(number.value_or(0), power_of_two);
  if (!number || !(unit.empty() || text::spells(unit, "b")) || bytes >= 0x1p63) {
    throw Error(ErrorCode::invalid_argument,
                fmt::format("{} is not a size; write it like 64M or 2G", excerpt(text)));
  }
  return static_cast<std::uint64_t>(bytes);
}

}  // namespace rangefold
