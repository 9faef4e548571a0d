#pragma once

/// A small bitmap font, so that labelling a picture needs no font library and no font file.

#include <cstddef>

namespace rangefold::cli {

inline constexpr std::size_t glyph_width = 5;
/// Seven lines above the baseline and two below.
inline constexpr std::size_t glyph_height = 9;

/// Accented Latin-1 letters are drawn without their accents, and anything else beyond ASCII as a box.
[[nodiscard]] bool glyph_has_dot(char32_t code, std::size_t column, std::size_t line);

}  // namespace rangefold::cli
