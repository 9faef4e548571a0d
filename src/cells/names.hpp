#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "rangefold/text.hpp"

namespace rangefold::cells {

inline constexpr std::size_t max_name_bytes = 1024;

/// Trimmed, composed (NFC) and in lower case: what names are compared by when none matches exactly.
[[nodiscard]] std::string fold_name(std::string_view name);

/// The name that equals `wanted`; failing that, the only one that does when case, composition and surrounding
/// spaces are ignored.
[[nodiscard]] std::optional<std::size_t> match_name(std::string_view wanted,
                                                    std::span<const std::string_view> names);

/// Throws ErrorCode::bad_input if a file's name for a column is beyond the limit.
void require_short_name(std::string_view name);

/// As an item in a list of roles: printable, and in double quotes if it holds one of the list's marks.
[[nodiscard]] std::string spell_in_list(std::string_view name);

/// The first few names, quoted, and the number of the rest.
[[nodiscard]] std::string list_names(std::span<const std::string_view> names);

}  // namespace rangefold::cells
