#include "cli/heat_map/canvas.hpp"

#include <png.h>

#include <algorithm>
#include <utility>

#include "cli/heat_map/font.hpp"
#include "cli/output/unicode.hpp"
#include "rangefold/error.hpp"

namespace rangefold::cli {
namespace {

constexpr std::size_t pixels_per_dot = 2;
constexpr std::size_t letter_advance = (glyph_width + 1) * pixels_per_dot;

std::u32string characters_of(std::string_view text) {
  std::u32string codes;
  while (!text.empty()) codes += take_character(text);
  return codes;
}

}  // namespace

Canvas::Canvas(Extent size, std::vector<Colour> palette)
    : size_(size), palette_(std::move(palette)), pixels_(size.width * size.height) {}

void Canvas::fill(Pixel corner, Extent size, Ink ink) {
  const std::size_t right = std::min(corner.x + size.width, size_.width);
  const std::size_t bottom = std::min(corner.y + size.height, size_.height);
  for (std::size_t y = corner.y; y < bottom; ++y) {
    for (std::size_t x = corner.x; x < right; ++x) pixels_[y * size_.width + x] = ink;
  }
}

void Canvas::write(Pixel corner, std::string_view text, Ink ink) {
  for (const char32_t code : characters_of(text)) {
    for (std::size_t line = 0; line < glyph_height; ++line) {
      for (std::size_t column = 0; column < glyph_width; ++column) {
        if (!glyph_has_dot(code, column, line)) continue;
        fill({corner.x + column * pixels_per_dot, corner.y + line * pixels_per_dot},
             {pixels_per_dot, pixels_per_dot}, ink);
      }
    }
    corner.x += letter_advance;
  }
}

Extent Canvas::extent_of(std::string_view text) {
  return {characters_of(text).size() * letter_advance, glyph_height * pixels_per_dot};
}

std::string Canvas::to_png() const {
  static_assert(sizeof(Colour) == 3, "libpng reads the palette as packed bytes");
  png_image image{};
  image.version = PNG_IMAGE_VERSION;
  image.width = static_cast<png_uint_32>(size_.width);
  image.height = static_cast<png_uint_32>(size_.height);
  image.format = PNG_FORMAT_RGB_COLORMAP;
  image.colormap_entries = static_cast<png_uint_32>(palette_.size());

  png_alloc_size_t size_bytes = PNG_IMAGE_PNG_SIZE_MAX(image);
  std::string file(size_bytes, '\0');
  if (png_image_write_to_memory(&image, file.data(), &size_bytes, 0, pixels_.data(), 0, palette_.data()) ==
      0) {
    throw Error(ErrorCode::io, std::string("cannot encode the picture: ") + image.message);
  }
  file.resize(size_bytes);
  return file;
}

}  // namespace rangefold::cli
