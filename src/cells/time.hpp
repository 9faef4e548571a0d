#pragma once

#include <optional>
#include <string_view>

#include "cells/number.hpp"
#include "rangefold/cell.hpp"
#include "rangefold/text.hpp"

namespace rangefold::cells {

/// What a text stands for: `2020-02-29` is a day, and `2020-02` a month.
enum class Period : std::uint8_t { instant, day, month };

/// A date or time, and how it was written.
struct Moment {
  Time time;
  Period period = Period::instant;
  bool has_zone = false;
  bool needs_order = false;  ///< Day and month are both numbers, and no year of four digits leads.
  bool is_dotted = false;
  bool has_short_year = false;  ///< Two digits, taken as 1969 to 2068.
  bool is_truncated = false;    ///< It was finer than a microsecond.
};

/// A day or month is its first moment, and no zone means UTC. docs/input.md lists the forms.
[[nodiscard]] std::optional<Moment> read_time(std::string_view text, DateOrder order);

/// Only the forms that can be read in one way: ISO 8601, and month names with a full year.
[[nodiscard]] std::optional<Moment> read_unambiguous_time(std::string_view text);
/// A number of seconds or the like since 1970, with a decimal point. `tick_microseconds` is a power of ten.
[[nodiscard]] std::optional<Moment> read_unix_time(std::string_view text, Notation notation,
                                                   std::int64_t tick_microseconds);

}  // namespace rangefold::cells
