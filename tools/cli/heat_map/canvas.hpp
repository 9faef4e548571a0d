#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "cli/heat_map/heat_map.hpp"

namespace rangefold::cli {

/// From the top left corner.
struct Pixel {
  std::size_t x;
  std::size_t y;
};

/// A picture of up to 256 colours. What is drawn beyond its edges is dropped.
class Canvas {
 public:
  /// A position in the palette. A new canvas is all ink 0.
  using Ink = std::uint8_t;

  Canvas(Extent size, std::vector<Colour> palette);

  void fill(Pixel corner, Extent size, Ink ink);
  void write(Pixel corner, std::string_view text, Ink ink);
  [[nodiscard]] static Extent extent_of(std::string_view text);

  [[nodiscard]] std::string to_png() const;

 private:
  Extent size_;
  std::vector<Colour> palette_;
  std::vector<Ink> pixels_;
};

}  // namespace rangefold::cli
