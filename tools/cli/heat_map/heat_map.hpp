#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "cli/output/terminal.hpp"
#include "rangefold/snapshot.hpp"

namespace rangefold::cli {

struct Colour {
  std::uint8_t red;
  std::uint8_t green;
  std::uint8_t blue;
};

/// From blue at 0 through red to yellow at 1, lighter all the way.
[[nodiscard]] Colour colour_of_heat(double heat);

struct Extent {
  std::size_t width;
  std::size_t height;

  bool operator==(const Extent&) const = default;
};

/// A grid of one or two axes as a picture: the first key runs across and the second up. It views the grid.
class HeatMap {
 public:
  struct Labels {
    std::string name;
    std::string low;
    std::string high;
  };

  explicit HeatMap(const Grid& grid);

  [[nodiscard]] Extent cells() const { return cells_; }
  [[nodiscard]] Labels across() const { return labels(0); }
  /// All empty for a grid of one axis.
  [[nodiscard]] Labels up() const { return labels(1); }

  /// The size to draw at: square cells of whole dots that come near to filling `room`, or the grid shrunk
  /// into it. A side that would be a sliver is stretched.
  [[nodiscard]] Extent fitted(Extent room) const;
  /// The fullest of the cells under a dot of a picture of `size`. Line 0 is the top.
  [[nodiscard]] std::uint64_t count_at(Extent size, std::size_t column, std::size_t line) const;

  /// Where a count of 1 or more lies on the logarithmic scale: 0 for one row, 1 for the fullest cell.
  [[nodiscard]] double heat(std::uint64_t count) const;
  /// Up to six round counts from 1 to the fullest cell's, ascending. None if no cell has a row.
  [[nodiscard]] std::vector<std::uint64_t> legend() const;
  [[nodiscard]] std::string legend_title() const;

 private:
  [[nodiscard]] Labels labels(std::size_t axis) const;

  const Grid* grid_;
  Extent cells_;
  std::uint64_t fullest_;
};

/// Coloured half blocks, two dots to a character; without colours, ASCII characters of rising weight.
[[nodiscard]] std::string draw_on_terminal(const HeatMap& map, const Terminal& terminal);
/// The bytes of a PNG file.
[[nodiscard]] std::string draw_as_png(const HeatMap& map);

}  // namespace rangefold::cli
