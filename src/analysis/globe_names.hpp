#pragma once

#include <cstdint>
#include <string_view>

namespace rangefold {

/// What a key's name says it is. Of two keys, the lesser is the better latitude.
enum class GlobeName : std::uint8_t { latitude, unclear, longitude };

/// By the words of the name, as in `lat`, `pickup_lng`, `Lon2` or `decimalLatitude`.
[[nodiscard]] GlobeName globe_name_of(std::string_view name);

}  // namespace rangefold
