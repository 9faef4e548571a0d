#include "data/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "data/random.hpp"

namespace bench {
namespace {

// A column's seed is one of these plus its dimension.
constexpr std::uint64_t key_seed = 100;
constexpr std::uint64_t side_seed = 200;
constexpr std::uint64_t value_seed = 300;

Numbers random_column(std::uint64_t seed, std::size_t rows, std::uint64_t first_row = 0) {
  const Random random(seed);
  Numbers column(rows);
  for (std::size_t row = 0; row < rows; ++row) column[row] = random.unit_at(first_row + row);
  return column;
}

}  // namespace

Table Table::select(std::span<const std::size_t> rows) const {
  const auto gather = [&](const Numbers& column) {
    Numbers cells(rows.size());
    std::ranges::transform(rows, cells.begin(), [&](std::size_t row) { return column[row]; });
    return cells;
  };
  Table selection{.name = name + "-selection"};
  for (const Numbers& column : lows) selection.lows.push_back(gather(column));
  for (const Numbers& column : highs) selection.highs.push_back(gather(column));
  if (!values.empty()) selection.values = gather(values);
  return selection;
}

Table uniform_points(std::size_t dimensions, std::size_t rows, std::uint64_t first_row) {
  Table table{.name = fmt::format("uniform-{}d", dimensions)};
  for (std::size_t dimension = 0; dimension < dimensions; ++dimension) {
    table.lows.push_back(random_column(key_seed + dimension, rows, first_row));
  }
  return table;
}

Table ascending_points(std::size_t rows, std::uint64_t first_row) {
  Numbers keys(rows);
  for (std::size_t row = 0; row < rows; ++row) keys[row] = 1 + static_cast<double>(first_row + row) * 1e-9;
  return {.name = "ascending", .lows = {keys, keys}};
}

Table with_values(Table table) {
  table.name += "-valued";
  table.values = random_column(value_seed, table.size());
  return table;
}

Table small_rectangles(std::size_t rows) {
  Table table = uniform_points(2, rows);
  table.name = "rectangles";
  const double longest_side = 2 / std::sqrt(rows);
  for (std::size_t dimension = 0; dimension < table.dimensions(); ++dimension) {
    Numbers ends = random_column(side_seed + dimension, rows);
    for (std::size_t row = 0; row < rows; ++row) {
      ends[row] = table.low(dimension)[row] + ends[row] * longest_side;
    }
    table.highs.push_back(std::move(ends));
  }
  return table;
}

Table large_rectangles(std::size_t dimensions, std::size_t rows, double longest_side,
                       std::uint64_t first_row) {
  const auto clip = [](double key) { return std::clamp(1 + key, 1.0, std::nextafter(2.0, 1.0)); };
  Table table = uniform_points(dimensions, rows, first_row);
  table.name = fmt::format("large-rectangles-{}d", dimensions);
  table.highs = table.lows;
  for (std::size_t dimension = 0; dimension < dimensions; ++dimension) {
    const Numbers sides = random_column(side_seed + dimension, rows, first_row);
    for (std::size_t row = 0; row < rows; ++row) {
      const double centre = table.lows[dimension][row];
      const double reach = sides[row] * longest_side / 2;
      table.lows[dimension][row] = clip(centre - reach);
      table.highs[dimension][row] = clip(centre + reach);
    }
  }
  return table;
}

}  // namespace bench
