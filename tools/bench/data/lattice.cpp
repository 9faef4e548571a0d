#include "data/lattice.hpp"

#include <algorithm>
#include <cmath>

#include "data/random.hpp"

namespace bench {
namespace {

constexpr std::uint64_t jitter_seed = 500;
constexpr std::uint64_t corner_seed = 600;
/// Keeps a point off its cell's edges, so that rounding cannot move it across one.
constexpr double cell_margin = 0x1p-16;

}  // namespace

Lattice::Lattice(std::uint64_t rows)
    : rows_(rows), side_(static_cast<std::uint64_t>(std::ceil(std::sqrt(rows)))) {}

Table Lattice::points(std::uint64_t first_row, std::size_t count) const {
  const Random random(jitter_seed);
  const auto key = [&](std::uint64_t line, std::uint64_t draw) {
    const double jitter = cell_margin + random.unit_at(draw) * (1 - 2 * cell_margin);
    return (static_cast<double>(line) + jitter) / static_cast<double>(side_);
  };
  count = std::min<std::uint64_t>(count, rows_ - first_row);
  Table table{.name = "lattice", .lows = std::vector(2, Numbers(count))};
  for (std::size_t row = 0; row < count; ++row) {
    const std::uint64_t cell = shuffled(first_row + row, rows_);
    table.lows[0][row] = key(cell % side_, 2 * cell);
    table.lows[1][row] = key(cell / side_, 2 * cell + 1);
  }
  return table;
}

Workload Lattice::wide_counts(std::size_t count, std::uint64_t seed) const {
  // The cells fill whole lines from the bottom up, and then the left part of one more.
  const std::uint64_t full_lines = rows_ / side_;
  const std::uint64_t last_line_cells = rows_ % side_;
  const auto cells_below = [&](std::uint64_t x, std::uint64_t y) {
    return x * std::min(y, full_lines) + (y > full_lines ? std::min(x, last_line_cells) : 0);
  };
  const auto key = [&](std::uint64_t line) { return static_cast<double>(line) / static_cast<double>(side_); };

  Random random(corner_seed + seed);
  Workload workload;
  while (workload.answers.size() < count) {
    const auto [west, east] = std::minmax({random.below(side_ + 1), random.below(side_ + 1)});
    const auto [south, north] = std::minmax({random.below(side_ + 1), random.below(side_ + 1)});
    workload.windows.push_back({{key(west), key(east)}, {key(south), key(north)}});
    workload.answers.push_back(static_cast<double>(cells_below(east, north) + cells_below(west, south) -
                                                   cells_below(west, north) - cells_below(east, south)));
  }
  return with_fair_prefixes(workload);
}

}  // namespace bench
