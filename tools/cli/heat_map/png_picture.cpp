#include <algorithm>
#include <cmath>

#include "cli/heat_map/canvas.hpp"
#include "cli/heat_map/heat_map.hpp"
#include "cli/output/unicode.hpp"

namespace rangefold::cli {
namespace {

constexpr Canvas::Ink empty_ink = 1;
constexpr Canvas::Ink frame_ink = 2;
constexpr Canvas::Ink text_ink = 3;
constexpr Canvas::Ink first_heat_ink = 4;
constexpr std::size_t heat_inks = 64;

/// Small grids are enlarged towards the first. Large ones get a pixel for each cell, up to the second.
constexpr Extent usual_room{1000, 800};
constexpr std::size_t max_side_pixels = 8192;
constexpr Extent legend_bar{600, 14};
constexpr std::size_t border_pixels = 20;
constexpr std::size_t gap_pixels = 8;
constexpr std::size_t max_name_letters = 24;

std::vector<Colour> picture_palette() {
  std::vector<Colour> palette{{24, 26, 36}, {10, 11, 18}, {96, 100, 118}, {222, 224, 232}};
  for (std::size_t ink = 0; ink < heat_inks; ++ink) {
    palette.push_back(colour_of_heat(static_cast<double>(ink) / (heat_inks - 1)));
  }
  return palette;
}

Canvas::Ink ink_of_heat(double heat) {
  return static_cast<Canvas::Ink>(first_heat_ink + std::lround(heat * (heat_inks - 1)));
}

std::size_t text_width(std::string_view text) {
  return Canvas::extent_of(text).width;
}

Extent size_in_pixels(const HeatMap& map) {
  const Extent cells = map.cells();
  return map.fitted({std::clamp(cells.width, usual_room.width, max_side_pixels),
                     std::clamp(cells.height, usual_room.height, max_side_pixels)});
}

void draw_cells(Canvas& canvas, const HeatMap& map, Pixel corner, Extent size) {
  canvas.fill({corner.x - 1, corner.y - 1}, {size.width + 2, size.height + 2}, frame_ink);
  for (std::size_t y = 0; y < size.height; ++y) {
    for (std::size_t x = 0; x < size.width; ++x) {
      const std::uint64_t level = map.level_at(size, x, y);
      canvas.fill({corner.x + x, corner.y + y}, {1, 1},
                  level == 0 ? empty_ink : ink_of_heat(map.heat(level)));
    }
  }
}

/// The title, the bar under it, and the levels under the bar.
void draw_legend(Canvas& canvas, const HeatMap& map, Pixel corner, std::size_t line_height) {
  canvas.write(corner, map.legend_title(), text_ink);
  const std::vector<std::uint64_t> levels = map.legend();
  if (levels.empty()) return;

  const std::size_t bar_top = corner.y + line_height;
  for (std::size_t x = 0; x < legend_bar.width; ++x) {
    const double heat = static_cast<double>(x) / (legend_bar.width - 1);
    canvas.fill({corner.x + x, bar_top}, {1, legend_bar.height}, ink_of_heat(heat));
  }
  for (const std::uint64_t level : levels) {
    const auto x = corner.x + static_cast<std::size_t>(map.heat(level) * (legend_bar.width - 2));
    const std::string label = map.legend_label(level);
    canvas.fill({x, bar_top + legend_bar.height}, {2, gap_pixels / 2}, text_ink);
    canvas.write({x - std::min(x, text_width(label) / 2), bar_top + legend_bar.height + gap_pixels}, label,
                 text_ink);
  }
}

}  // namespace

std::string draw_as_png(const HeatMap& map) {
  const HeatMap::Labels across = map.across();
  const HeatMap::Labels up = map.up();
  const std::string_view name_across = prefix_of_width(across.name, max_name_letters);
  const std::string_view name_up = prefix_of_width(up.name, max_name_letters);
  const std::size_t text_height = Canvas::extent_of("").height;
  const std::size_t line_height = text_height + gap_pixels;

  const Extent size = size_in_pixels(map);
  const std::size_t margin = std::max({text_width(up.low), text_width(up.high), text_width(name_up)});
  const Pixel corner{border_pixels + margin + gap_pixels, border_pixels};
  const std::size_t labels_width = text_width(across.low) + text_width(name_across) + text_width(across.high);
  const std::size_t axis_width = std::max(size.width, labels_width + 4 * gap_pixels);
  const std::size_t labels_top = corner.y + size.height + gap_pixels;
  const std::size_t legend_top = labels_top + line_height + gap_pixels;
  // The last level of the legend is centred on the end of its bar.
  const std::size_t legend_width = legend_bar.width + 10 * gap_pixels;

  Canvas canvas({corner.x + std::max(axis_width, legend_width) + border_pixels,
                 legend_top + 2 * line_height + legend_bar.height + gap_pixels},
                picture_palette());
  draw_cells(canvas, map, corner, size);

  const auto write_beside = [&](std::string_view text, std::size_t below_top) {
    canvas.write({corner.x - gap_pixels - text_width(text), corner.y + below_top}, text, text_ink);
  };
  write_beside(up.high, 0);
  write_beside(name_up, (size.height - text_height) / 2);
  write_beside(up.low, size.height - text_height);

  const auto write_below = [&](std::string_view text, std::size_t from_left) {
    canvas.write({corner.x + from_left, labels_top}, text, text_ink);
  };
  write_below(across.low, 0);
  write_below(name_across, text_width(across.low) + (axis_width - labels_width) / 2);
  write_below(across.high, axis_width - text_width(across.high));

  draw_legend(canvas, map, {corner.x, legend_top}, line_height);
  return canvas.to_png();
}

}  // namespace rangefold::cli
