#pragma once

/// Exact text for the Arrow types that no Cell holds, so that they come back whole and the command can print
/// them. A parser returns nothing for text that is not of its type.

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "rangefold/cell.hpp"

namespace rangefold::arrow {

/// `units` times 10^-scale, with `scale` decimals.
void append_decimal(std::string& out, Int128 units, int scale);
[[nodiscard]] std::optional<Int128> parse_decimal(std::string_view text, int precision, int scale);

/// ISO 8601 in UTC, with nine decimals where they are needed.
void append_nanoseconds(std::string& out, std::int64_t nanoseconds);
[[nodiscard]] std::optional<Int128> parse_nanoseconds(std::string_view text);

void append_hexadecimal(std::string& out, std::string_view bytes);
[[nodiscard]] std::optional<std::string> parse_hexadecimal(std::string_view text);

}  // namespace rangefold::arrow
