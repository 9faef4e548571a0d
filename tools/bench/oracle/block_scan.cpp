#include "oracle/block_scan.hpp"

#include <algorithm>
#include <cmath>
#include <thread>

#include "peers/scan.hpp"

namespace bench {
namespace {

constexpr std::size_t rows_a_cell = 4096;
constexpr std::size_t max_block_rows = 2 * rows_a_cell;
/// What the library promises for a sum of floats that all have one sign.
constexpr double sum_tolerance = 1e-12;

Range extremes(const Numbers& column) {
  const auto [least, most] = std::ranges::minmax(column);
  return {least, most};
}

/// The rows in each cell of an even grid.
std::vector<std::vector<std::size_t>> deal_into_cells(const Table& table) {
  const double cells_wanted = static_cast<double>(table.size()) / rows_a_cell;
  const double side = std::max(1.0, std::floor(std::pow(cells_wanted, 1.0 / table.dimensions())));
  Window spans;
  for (const Numbers& column : table.lows) spans.push_back(extremes(column));

  std::vector<std::vector<std::size_t>> cells(std::llround(std::pow(side, table.dimensions())));
  for (std::size_t row = 0; row < table.size(); ++row) {
    double cell = 0;
    for (std::size_t dimension = 0; dimension < table.dimensions(); ++dimension) {
      const auto [low, high] = spans[dimension];
      const double share = high > low ? (table.low(dimension)[row] - low) / (high - low) : 0;
      cell = cell * side + std::min(std::floor(share * side), side - 1);
    }
    cells[static_cast<std::size_t>(cell)].push_back(row);
  }
  return cells;
}

}  // namespace

BlockScan::BlockScan(const Table& table) {
  for (const std::vector<std::size_t>& cell : deal_into_cells(table)) {
    for (std::size_t first = 0; first < cell.size(); first += max_block_rows) {
      const auto rows = std::span(cell).subspan(first, std::min(max_block_rows, cell.size() - first));
      Block block{.rows = table.select(rows)};
      for (const std::size_t row : rows) block.ids.push_back(static_cast<double>(row + 1));
      for (std::size_t dimension = 0; dimension < table.dimensions(); ++dimension) {
        block.lows.push_back(extremes(block.rows.low(dimension)));
        block.highs.push_back(extremes(block.rows.high(dimension)));
      }
      blocks_.push_back(std::move(block));
    }
  }
}

Workload BlockScan::counts(const Windows& windows) const {
  return {windows, totals(windows, Total::rows)};
}

Workload BlockScan::value_sums(const Windows& windows) const {
  return {windows, totals(windows, Total::values), sum_tolerance};
}

Workload BlockScan::id_sums(const Windows& windows) const {
  return {windows, totals(windows, Total::ids)};
}

Numbers BlockScan::totals(const Windows& windows, Total total) const {
  Numbers totals(windows.size());
  const std::size_t share = windows.size() / std::max(1U, std::thread::hardware_concurrency()) + 1;
  std::vector<std::jthread> workers;
  for (std::size_t first = 0; first < windows.size(); first += share) {
    workers.emplace_back([&, first] {
      const std::size_t count = std::min(share, windows.size() - first);
      for (const Block& block : blocks_) {
        block.add_to(std::span(totals).subspan(first, count), std::span(windows).subspan(first, count),
                     total);
      }
    });
  }
  workers.clear();
  return totals;
}

void BlockScan::Block::add_to(std::span<double> totals, std::span<const Window> windows, Total total) const {
  std::vector<Filter> filters;
  const auto scan = [&] {
    if (total == Total::rows) return static_cast<double>(scan_count(filters, rows.size()));
    return scan_sum(filters, total == Total::ids ? ids : rows.values);
  };
  const double whole_block = scan();
  const auto is_outside = [&](const Window& window) {
    bool outside = false;
    for (std::size_t dimension = 0; dimension < window.size(); ++dimension) {
      outside |= lows[dimension].low > window[dimension].high;
      outside |= highs[dimension].high < window[dimension].low;
    }
    return outside;
  };

  for (std::size_t question = 0; question < windows.size(); ++question) {
    const Window& window = windows[question];
    if (is_outside(window)) continue;
    filters.clear();
    for (std::size_t dimension = 0; dimension < window.size(); ++dimension) {
      const Range range = window[dimension];
      const bool all_pass = lows[dimension].high <= range.high && highs[dimension].low >= range.low;
      if (!all_pass) filters.push_back(filter_on(rows, dimension, range));
    }
    totals[question] += filters.empty() ? whole_block : scan();
  }
}

}  // namespace bench
