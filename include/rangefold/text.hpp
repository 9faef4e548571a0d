#pragma once

/// Numbers, times and users' text as rangefold prints and reads them, whatever the locale and time zone.
/// Any thread may call these.

#include <cstdint>
#include <string>
#include <string_view>

#include "rangefold/cell.hpp"

namespace rangefold {

void append_integer(std::string& out, Int128 number);
/// The shortest form that reads back the same, and always as a float: `6.0`, `1e+300`, `-inf`.
void append_float(std::string& out, double number);
/// ISO 8601 in UTC, with three or six decimals where they are needed: `2020-02-26T20:58:51.057Z`.
void append_time(std::string& out, Time time);
/// Nothing for a blank, `true` or `false` for a boolean, and text as it is.
void append_cell(std::string& out, const Cell& cell);
[[nodiscard]] std::string to_text(const Cell& cell);

/// How `01/02/2020` is read.
enum class DateOrder : std::uint8_t { day_first, month_first };

/// Which moment of its day a bare date stands for.
enum class DayEnd : std::uint8_t { first, last };

/// A bound on a key of this type: a number, `inf`, or for a time key an ISO date or time. On an integer key
/// the number is taken exactly; on a float key it is the nearest double, as in the data.
/// Throws ErrorCode::invalid_argument.
[[nodiscard]] Bound parse_bound(std::string_view text, Type type, DayEnd day_end = DayEnd::first);

/// Text that a terminal shows and does not obey: control characters, marks that reorder text and bytes that
/// are not UTF-8 become escapes such as `\n`, `\x1b` and `\u202e`.
void append_printable(std::string& out, std::string_view text);
[[nodiscard]] std::string printable(std::string_view text);
/// Users' text for a message: printable, cut short if it is long, and in single quotes.
[[nodiscard]] std::string excerpt(std::string_view text);

}  // namespace rangefold
