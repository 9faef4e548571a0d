#pragma once

/// Exact text for the Arrow types that no Cell holds, so that they come back whole and the command can print
/// them. A parser returns nothing for text that is not of its type.

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "rangefold/cell.hpp"

namespace rangefold::arrow {

/// The double that prints as the float does: 4.7 for 4.7f, and not 4.699999809265137.
[[nodiscard]] double widened(float number);

/// `units` times 10^-scale, with `scale` decimals.
void append_decimal(std::string& out, Int128 units, int scale);
/// The same for 256 bits, the least significant first.
void append_decimal(std::string& out, std::array<std::uint64_t, 4> units, int scale);
[[nodiscard]] std::optional<Int128> parse_decimal(std::string_view text, int precision, int scale);

/// ISO 8601 in UTC, with nine decimals where they are needed.
void append_nanoseconds(std::string& out, std::int64_t nanoseconds);
[[nodiscard]] std::optional<Int128> parse_nanoseconds(std::string_view text);

void append_hexadecimal(std::string& out, std::string_view bytes);
[[nodiscard]] std::optional<std::string> parse_hexadecimal(std::string_view text);

}  // namespace rangefold::arrow
