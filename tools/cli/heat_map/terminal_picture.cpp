#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <string_view>

#include "cli/heat_map/heat_map.hpp"
#include "cli/output/unicode.hpp"

namespace rangefold::cli {
namespace {

/// The axis, its labels, the legend, and the prompts above and below.
constexpr std::size_t lines_around_map = 6;
constexpr std::size_t max_name_width = 16;

enum class Layer : std::uint8_t { foreground = 38, background = 48 };

/// Paints characters by the levels that they show.
class Brush {
 public:
  Brush(const HeatMap& map, Colours colours) : map_(&map), colours_(colours) {}

  /// Empty cells keep the terminal's own background.
  [[nodiscard]] std::string character(std::uint64_t upper, std::uint64_t lower) const {
    if (upper == 0 && lower == 0) return " ";
    if (colours_ == Colours::none) return {weight_of(std::max(upper, lower))};
    constexpr std::string_view reset = "\x1b[0m";
    if (upper == 0) return fmt::format("{}▄{}", colour(Layer::foreground, lower), reset);
    const std::string background = lower == 0 ? "" : colour(Layer::background, lower);
    return fmt::format("{}{}▀{}", colour(Layer::foreground, upper), background, reset);
  }

 private:
  [[nodiscard]] char weight_of(std::uint64_t level) const {
    constexpr std::string_view weights = ".:-=+*#%@";
    return weights[static_cast<std::size_t>(std::lround(map_->heat(level) * (weights.size() - 1)))];
  }

  [[nodiscard]] std::string colour(Layer layer, std::uint64_t level) const {
    const auto [red, green, blue] = colour_of_heat(map_->heat(level));
    const auto code = static_cast<int>(layer);
    if (colours_ == Colours::direct) return fmt::format("\x1b[{};2;{};{};{}m", code, red, green, blue);
    // The 256-colour palette has a cube from 16 on, with levels 0, 95, 135, 175, 215 and 255.
    const auto shade = [](int channel) { return channel < 48 ? 0 : std::max(1, (channel - 35) / 40); };
    return fmt::format("\x1b[{};5;{}m", code, 16 + 36 * shade(red) + 6 * shade(green) + shade(blue));
  }

  const HeatMap* map_;
  Colours colours_;
};

std::string aligned_right(std::string_view text, std::size_t width) {
  return std::string(width - std::min(width, display_width(text)), ' ') + std::string(text);
}

/// The bounds at the two ends of `width` columns, and the name between them.
std::string labels_across(const HeatMap::Labels& labels, std::size_t width) {
  const std::size_t taken = labels.low.size() + display_width(labels.name) + labels.high.size();
  const std::size_t spaces = std::max(width, taken + 2) - taken;
  return labels.low + std::string(spaces / 2, ' ') + labels.name + std::string(spaces - spaces / 2, ' ') +
         labels.high;
}

std::string legend_line(const HeatMap& map, const Brush& brush) {
  std::string line = map.legend_title();
  for (const std::uint64_t level : map.legend()) {
    line += fmt::format("  {0}{0} {1}", brush.character(level, level), map.legend_label(level));
  }
  return line;
}

}  // namespace

std::string draw_on_terminal(const HeatMap& map, const Terminal& terminal) {
  const HeatMap::Labels up = map.up();
  const std::string_view name = prefix_of_width(up.name, max_name_width);
  const std::size_t margin = std::max({up.low.size(), up.high.size(), display_width(name)});
  const auto room = [](std::size_t all, std::size_t taken) { return std::max(all, taken + 4) - taken; };
  const Extent size = map.fitted(
      {room(terminal.usable_columns(), margin + 3), 2 * room(terminal.usable_lines(), lines_around_map)});

  const Brush brush(map, terminal.colours);
  const std::size_t lines = (size.height + 1) / 2;
  std::string out;
  for (std::size_t line = 0; line < lines; ++line) {
    std::string_view label;
    if (line == lines / 2) label = name;
    if (line == lines - 1) label = up.low;
    if (line == 0) label = up.high;
    out += aligned_right(label, margin) + " |";
    for (std::size_t column = 0; column < size.width; ++column) {
      const std::uint64_t lower = 2 * line + 1 < size.height ? map.level_at(size, column, 2 * line + 1) : 0;
      out += brush.character(map.level_at(size, column, 2 * line), lower);
    }
    out += '\n';
  }
  const std::string indent(margin, ' ');
  out += indent + " +" + std::string(size.width, '-') + '\n';
  out += indent + "  " + labels_across(map.across(), size.width) + '\n';
  return out + legend_line(map, brush) + '\n';
}

}  // namespace rangefold::cli
