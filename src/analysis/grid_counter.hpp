#pragma once

#include <algorithm>
#include <vector>

#include "row_tree/row_tree.hpp"

namespace rangefold {

/// One axis of a grid, in words.
struct Ruler {
  unsigned key;
  bool is_float;
  std::size_t stride = 1;
  /// Each cell's first word. Whatever lies outside the edges goes to the end cells.
  std::vector<Word> starts;
  double origin = 0;
  double cells_per_unit = 0;

  [[nodiscard]] std::size_t cell_of(Word word) const {
    const double guess = (approximate(word, is_float) - origin) * cells_per_unit;
    const auto last = static_cast<double>(starts.size() - 1);
    const auto cell = static_cast<std::size_t>(guess > 0 ? std::min(guess, last) : 0.0);
    if (starts[cell] <= word && (cell + 1 == starts.size() || word < starts[cell + 1])) return cell;
    return std::upper_bound(starts.begin(), starts.end(), word) - starts.begin() - 1;
  }
};

/// Adds whole subtrees that lie in one cell by their stored counts, and opens only those that straddle cells.
class GridCounter {
 public:
  GridCounter(RowTree& tree, const std::vector<Ruler>& rulers, std::vector<std::uint64_t>& counts)
      : tree_(tree), rulers_(rulers), counts_(counts) {}

  void add(const std::byte* page, const KeyBox& box);

 private:
  /// The cells that a subtree spans on one axis.
  struct Span {
    std::size_t first;
    std::size_t cells;
  };

  /// The cells that a child of a node spans.
  struct Reach {
    unsigned child;
    std::size_t first_cell;
    std::size_t cells;
    const Span* spans;
  };

  /// Fills in a span for each axis.
  [[nodiscard]] Reach measure(const RowNode& node, unsigned child, Span* spans) const;
  /// For a leaf of two or three cells, which lie in a row.
  void add_along_one_axis(const PackedPage& leaf, const Reach& reach);
  void add_by_marks(const PackedPage& leaf, const Reach& reach);
  void add_row_by_row(const PackedPage& leaf, const KeyBox& box);

  RowTree& tree_;
  const std::vector<Ruler>& rulers_;
  std::vector<std::uint64_t>& counts_;
};

}  // namespace rangefold
