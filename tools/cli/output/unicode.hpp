#pragma once

#include <cstddef>
#include <string_view>

namespace rangefold::cli {

/// Removes and returns the first character of text that is not empty: U+FFFD for a byte that is not UTF-8.
char32_t take_character(std::string_view& text);

/// The columns that printable text takes on a terminal: two for a wide character, none for an accent.
[[nodiscard]] std::size_t display_width(std::string_view text);
/// The longest start of `text` that takes at most `width` columns.
[[nodiscard]] std::string_view prefix_of_width(std::string_view text, std::size_t width);

}  // namespace rangefold::cli
