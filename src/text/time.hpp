#pragma once

#include <optional>
#include <string_view>

#include "rangefold/cell.hpp"
#include "rangefold/text.hpp"

namespace rangefold::text {

/// A date or time, and how it was written.
struct Moment {
  Time time;
  bool is_bare_date = false;
  bool needs_order = false;  ///< Day and month are both numbers, before the year.
  bool is_dotted = false;
  bool has_short_year = false;  ///< Two digits, taken as 1969 to 2068.
  bool is_truncated = false;    ///< It was finer than a microsecond.
};

/// A bare date is its first moment, and no zone means UTC. docs/input.md lists the forms.
[[nodiscard]] std::optional<Moment> read_time(std::string_view text, DateOrder order);

/// Only the forms that can be read in one way: ISO 8601, and month names with a full year.
[[nodiscard]] std::optional<Moment> read_unambiguous_time(std::string_view text);
[[nodiscard]] std::optional<Time> parse_iso_time(std::string_view text);

}  // namespace rangefold::text
