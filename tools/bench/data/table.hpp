#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace bench {

using Numbers = std::vector<double>;

/// Both ends included.
struct Range {
  double low;
  double high;
};

/// A query box, a range for each dimension. It matches the points in it and the rectangles that meet it.
using Window = std::vector<Range>;
using Windows = std::vector<Window>;

/// Points or rectangles in memory, column by column. Row i has the id i + 1.
struct Table {
  /// Tables of one name and size have the same rows.
  std::string name;
  std::vector<Numbers> lows;
  /// Empty for points.
  std::vector<Numbers> highs = {};
  /// Empty if the rows carry no value.
  Numbers values = {};

  [[nodiscard]] std::size_t size() const { return lows.front().size(); }
  [[nodiscard]] std::size_t dimensions() const { return lows.size(); }
  [[nodiscard]] bool has_rectangles() const { return !highs.empty(); }
  [[nodiscard]] const Numbers& low(std::size_t dimension) const { return lows[dimension]; }
  [[nodiscard]] const Numbers& high(std::size_t dimension) const {
    return has_rectangles() ? highs[dimension] : lows[dimension];
  }
  /// The rows at these positions, in that order.
  [[nodiscard]] Table select(std::span<const std::size_t> rows) const;
};

/// Points in the unit cube: rows [first_row, first_row + rows) of one endless sequence.
Table uniform_points(std::size_t dimensions, std::size_t rows, std::uint64_t first_row = 0);

/// Points beyond the unit square, each above and to the right of the one before.
Table ascending_points(std::size_t rows, std::uint64_t first_row);

/// The same points, each with a random value in [0, 1).
Table with_values(Table table);

/// Rectangles with a low corner in the unit square and sides of 1 / sqrt(rows) on average, so that a point
/// lies in about one.
Table small_rectangles(std::size_t rows);

/// Bu and Nickerson's model: uniform centres and uniform sides of up to `longest_side`. The space is
/// [1, 2) in each dimension, where the bits of a double are those of their binary fractions.
Table large_rectangles(std::size_t dimensions, std::size_t rows, double longest_side,
                       std::uint64_t first_row = 0);

}  // namespace bench
