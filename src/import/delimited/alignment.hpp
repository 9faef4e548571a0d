#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "import/lines/record.hpp"

namespace rangefold::import {

/// Where a cell stands in its line, in characters.
struct Place {
  std::size_t begin = 0;
  std::size_t end = 0;
  /// The spaces before it, beyond the one that separates.
  std::size_t extra_spaces = 0;
};
using LinePlaces = std::vector<Place>;

/// Spaces alone cannot mark an empty cell, so a row with a gap would shift to the left. This learns from a
/// file's first lines where its columns stand, and puts such a row's cells back.
class Alignment {
 public:
  Alignment() = default;
  /// From lines of a table with `width` columns. Only those that fill them all count.
  Alignment(std::span<const LinePlaces* const> lines, std::size_t width);

  /// Moves the cells to their columns; or gives the record a fault, if they cannot be told.
  void place(const LinePlaces& places, Record& record) const;

 private:
  /// The column of each cell; empty if one lies under no column, or under several.
  [[nodiscard]] std::vector<std::size_t> columns_of(const LinePlaces& places) const;
  [[nodiscard]] bool hides_gap(const LinePlaces& places) const;

  std::size_t width_ = 0;
  /// What each column's cells cover. Empty if they do not stand under each other.
  LinePlaces columns_;
  /// Full rows have one space between cells, so that two mark an empty one.
  bool has_single_spaces_ = false;
};

}  // namespace rangefold::import
