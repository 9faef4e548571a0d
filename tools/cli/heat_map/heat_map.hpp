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
///
/// It shows each cell's *level*, which is 0 for a blank one: its count, or in a grid with a value its mean,
/// as one of a thousand equal steps from the least mean to the greatest.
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
  /// The highest level under a dot of a picture of `size`. Line 0 is the top.
  [[nodiscard]] std::uint64_t level_at(Extent size, std::size_t column, std::size_t line) const;

  /// Where a level lies from 0 to 1. The scale of counts is logarithmic.
  [[nodiscard]] double heat(std::uint64_t level) const;
  /// Up to six levels from the lowest to the highest, round ones for counts. None if all cells are blank.
  [[nodiscard]] std::vector<std::uint64_t> legend() const;
  [[nodiscard]] std::string legend_title() const;
  [[nodiscard]] std::string legend_label(std::uint64_t level) const;

 private:
  [[nodiscard]] Labels labels(std::size_t axis) const;

  const Grid* grid_;
  Extent cells_;
  std::vector<std::uint64_t> mean_levels_;
  double least_mean_ = 0;
  double greatest_mean_ = 0;
  std::uint64_t highest_;
};

/// Coloured half blocks, two dots to a character; without colours, ASCII characters of rising weight.
[[nodiscard]] std::string draw_on_terminal(const HeatMap& map, const Terminal& terminal);
/// The bytes of a PNG file.
[[nodiscard]] std::string draw_as_png(const HeatMap& map);

}  // namespace rangefold::cli
