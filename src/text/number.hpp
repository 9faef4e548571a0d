#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace rangefold::text {

/// A whole number that fits 64 bits, exactly: `12`, ` +12 `, `12.0`, `1.2e1`. No thousands separators.
[[nodiscard]] std::optional<std::int64_t> parse_integer(std::string_view text);

/// The nearest double to a number with a decimal point, or an infinity. Never NaN.
[[nodiscard]] std::optional<double> parse_float(std::string_view text);

/// Blank, `NA`, `NaN`, `null` and their kin, in any case.
[[nodiscard]] bool is_missing(std::string_view text);

}  // namespace rangefold::text
