#pragma once

#include <optional>
#include <string_view>

#include "rangefold/cell.hpp"

namespace rangefold::text {

/// A date or time that starts with its year. A bare date is its first moment, and no zone means UTC.
[[nodiscard]] std::optional<Time> parse_iso_time(std::string_view text);

}  // namespace rangefold::text
