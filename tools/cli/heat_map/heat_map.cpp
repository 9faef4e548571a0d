#include "cli/heat_map/heat_map.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "cli/output/grid_writer.hpp"
#include "cli/output/wording.hpp"
#include "rangefold/text.hpp"

namespace rangefold::cli {
namespace {

constexpr std::uint64_t mean_steps = 1000;
constexpr std::size_t max_legend_entries = 6;
/// A side takes at least this fraction of its room.
constexpr std::size_t sliver_divisor = 6;

/// Floats to six digits, or as many more as it takes to tell the two ends apart.
std::pair<std::string, std::string> end_labels(const Cell& low, const Cell& high) {
  const auto spell = [](const Cell& cell, int digits) {
    const auto* number = std::get_if<double>(&cell);
    return number == nullptr ? to_text(cell) : fmt::format("{:.{}g}", *number, digits);
  };
  int digits = 6;
  while (digits < 17 && low != high && spell(low, digits) == spell(high, digits)) ++digits;
  return {spell(low, digits), spell(high, digits)};
}

/// The cells [first, last) that lie under one of `dots` dots: never none.
std::pair<std::size_t, std::size_t> cells_under(std::size_t dot, std::size_t dots, std::size_t cells) {
  const std::size_t first = dot * cells / dots;
  return {first, std::max(first + 1, (dot + 1) * cells / dots)};
}

std::size_t fitted_side(std::size_t cells, double scale, std::size_t room) {
  const auto dots = static_cast<std::size_t>(std::lround(static_cast<double>(cells) * scale));
  const std::size_t least = std::max<std::size_t>(1, room / sliver_divisor);
  if (dots >= least) return dots;
  return cells >= least ? least : (least + cells - 1) / cells * cells;
}

}  // namespace

Colour colour_of_heat(double heat) {
  constexpr std::array<Colour, 5> stops{
      {{52, 78, 200}, {150, 62, 196}, {226, 78, 118}, {252, 152, 56}, {252, 244, 110}}};
  const double position = std::clamp(heat, 0.0, 1.0) * (stops.size() - 1);
  const std::size_t below = std::min(static_cast<std::size_t>(position), stops.size() - 2);
  const auto blend = [&](std::uint8_t Colour::* channel) {
    const double share = position - static_cast<double>(below);
    return static_cast<std::uint8_t>(std::lerp(stops[below].*channel, stops[below + 1].*channel, share));
  };
  return {blend(&Colour::red), blend(&Colour::green), blend(&Colour::blue)};
}

HeatMap::HeatMap(const Grid& grid)
    : grid_(&grid),
      cells_{grid.axes.front().edges.size() - 1, grid.axes.size() > 1 ? grid.axes[1].edges.size() - 1 : 1},
      highest_(grid.value ? 0 : std::ranges::max(grid.counts)) {
  for (const Summary& summary : grid.summaries) {
    if (!summary.mean) continue;
    least_mean_ = highest_ == 0 ? *summary.mean : std::min(least_mean_, *summary.mean);
    greatest_mean_ = highest_ == 0 ? *summary.mean : std::max(greatest_mean_, *summary.mean);
    highest_ = least_mean_ < greatest_mean_ ? 1 + mean_steps : 1;
  }
  // Halves, so that no difference overflows.
  const double span = greatest_mean_ / 2 - least_mean_ / 2;
  for (const Summary& summary : grid.summaries) {
    const double share = summary.mean && span > 0 ? (*summary.mean / 2 - least_mean_ / 2) / span : 0;
    mean_levels_.push_back(summary.mean ? 1 + std::lround(share * mean_steps) : 0);
  }
}

Extent HeatMap::fitted(Extent room) const {
  double scale = std::min(static_cast<double>(room.width) / static_cast<double>(cells_.width),
                          static_cast<double>(room.height) / static_cast<double>(cells_.height));
  if (scale > 1) scale = std::floor(scale);
  return {fitted_side(cells_.width, scale, room.width), fitted_side(cells_.height, scale, room.height)};
}

std::uint64_t HeatMap::level_at(Extent size, std::size_t column, std::size_t line) const {
  const auto [left, right] = cells_under(column, size.width, cells_.width);
  const auto [bottom, top] = cells_under(size.height - 1 - line, size.height, cells_.height);
  std::uint64_t fullest = 0;
  for (std::size_t x = left; x < right; ++x) {
    for (std::size_t y = bottom; y < top; ++y)
      fullest = std::max(fullest, (grid_->value ? mean_levels_ : grid_->counts)[x * cells_.height + y]);
  }
  return fullest;
}

double HeatMap::heat(std::uint64_t level) const {
  if (highest_ <= 1) return 1;
  return grid_->value ? static_cast<double>(level - 1) / mean_steps
                      : std::log(static_cast<double>(level)) / std::log(static_cast<double>(highest_));
}

std::vector<std::uint64_t> HeatMap::legend() const {
  std::vector<std::uint64_t> entries;
  if (highest_ == 0) return entries;
  if (grid_->value && highest_ > 1) return {1, 1 + mean_steps / 2, highest_};

  constexpr double min_gap = 0.95 / (max_legend_entries - 1);
  // 1, 3, 10, 30... while there is room for them, else powers of ten alone.
  const bool has_threes = highest_ < 300;
  for (std::uint64_t count = 1; heat(count) <= 1 - min_gap;) {
    if (entries.empty() || heat(count) - heat(entries.back()) >= min_gap) entries.push_back(count);
    if (!has_threes) {
      count *= 10;
    } else {
      count = count % 3 == 0 ? count / 3 * 10 : count * 3;
    }
  }
  entries.push_back(highest_);
  return entries;
}

std::string HeatMap::legend_title() const {
  if (!grid_->value) return highest_ == 0 ? "no rows" : "rows per cell (log scale)";
  return (highest_ == 0 ? "no rows with " : "mean ") + printable(grid_->value->name);
}

std::string HeatMap::legend_label(std::uint64_t level) const {
  return grid_->value ? fmt::format("{:.4g}", std::lerp(least_mean_, greatest_mean_, heat(level)))
                      : grouped(level);
}

HeatMap::Labels HeatMap::labels(std::size_t axis) const {
  if (axis >= grid_->axes.size()) return {};
  const Grid::Axis& along = grid_->axes[axis];
  auto [low, high] = end_labels(edge_cell(along, 0), edge_cell(along, along.edges.size() - 1));
  return {printable(along.key.name), std::move(low), std::move(high)};
}

}  // namespace rangefold::cli
