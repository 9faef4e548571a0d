#include "analysis/grid_counter.hpp"

#include "kernels/kernels.hpp"

namespace rangefold {

namespace {
/// Up to here, comparing a leaf with each edge is faster than placing its rows one by one.
constexpr std::size_t most_marked_cells = 512;
/// Up to here, counting the marks of each two cells with SIMD is faster than one pass without.
constexpr std::size_t few_cells = 9;
}  // namespace

void GridCounter::add(const std::byte* page, const KeyBox& box) {
  if (level_of(page) == 0) return add_row_by_row(PackedPage(tree_.pages(), page), box);
  const RowNode node = tree_.node(page);
  const ChildMasks masks = node.classify(box);
  std::array<unsigned, 64> straddling;
  std::size_t count = 0;
  for_each_bit(masks.inside | masks.crossing, [&](unsigned child) {
    const std::size_t cells = measure(node, child);
    prefetch(&counts_[first_cell_]);
    if (cells == 1 && (masks.inside >> child & 1) != 0) {
      counts_[first_cell_] += node.rows(child);
    } else {
      straddling[count++] = child;
    }
  });
  for (std::size_t at = 0; at < count; ++at) prefetch(tree_.pages().expect(node.ref(straddling[at])));
  for (std::size_t at = 0; at < count; ++at) {
    const unsigned child = straddling[at];
    const bool is_inside = (masks.inside >> child & 1) != 0;
    const std::byte* below = tree_.read(node.ref(child), node.level());
    const std::size_t cells = measure(node, child);
    if (at + 1 < count) tree_.prefetch_page(node.ref(straddling[at + 1]));
    if (level_of(below) == 0 && is_inside && cells <= most_marked_cells) {
      add_by_marks(PackedPage(tree_.pages(), below), cells);
    } else {
      add(below, is_inside ? KeyBox() : box);
    }
  }
}

std::size_t GridCounter::measure(const RowNode& node, unsigned child) {
  std::size_t cells = 1;
  first_cell_ = 0;
  for (std::size_t axis = 0; axis < rulers_.size(); ++axis) {
    const Ruler& ruler = rulers_[axis];
    const std::size_t first = ruler.cell_of(node.low(child, ruler.key));
    const std::size_t last = std::max(first, ruler.cell_of(node.high(child, ruler.key)));
    spans_[axis] = {first, last - first + 1};
    cells *= spans_[axis].cells;
    first_cell_ += first * ruler.stride;
  }
  return cells;
}

/// Marks each row with the number of its cell among those that the leaf spans, and counts the marks.
void GridCounter::add_by_marks(const PackedPage& leaf, std::size_t cells) {
  std::array<std::uint16_t, max_packed_rows> marks;
  std::fill_n(marks.begin(), (leaf.rows() + 31) / 32 * 32, 0);
  std::array<std::uint32_t, most_marked_cells> cell_of_mark;
  cell_of_mark[0] = first_cell_;
  std::size_t step = 1;
  for (std::size_t axis = 0; axis < rulers_.size(); step *= spans_[axis++].cells) {
    if (spans_[axis].cells == 1) continue;
    const Ruler& ruler = rulers_[axis];
    const PackedColumn column = leaf.column(ruler.key);
    for (std::size_t edge = 1; edge < spans_[axis].cells; ++edge)
      column.add_step(ruler.starts[spans_[axis].first + edge], step, marks.data());
    for (std::size_t mark = step; mark < step * spans_[axis].cells; ++mark)
      cell_of_mark[mark] = cell_of_mark[mark - step] + ruler.stride;
  }

  if (cells > few_cells) {
    std::array<std::array<std::uint16_t, 4>, most_marked_cells> seen;
    std::fill_n(seen.begin(), cells, std::array<std::uint16_t, 4>{});
    // Four counters a cell, so that a run of equal marks does not wait on one.
    for (unsigned row = 0; row < leaf.rows(); ++row) ++seen[marks[row]][row % 4];
    for (std::size_t mark = 0; mark < cells; ++mark) {
      if (const unsigned rows = seen[mark][0] + seen[mark][1] + seen[mark][2] + seen[mark][3])
        counts_[cell_of_mark[mark]] += rows;
    }
    return;
  }
  unsigned counted = 0;
  for (std::size_t mark = 1; mark < cells; mark += 2) {
    const kernels::HeadCounts found = kernels::count_heads(marks.data(), leaf.rows(), mark);
    counts_[cell_of_mark[mark - 1]] += found.less - counted;
    counts_[cell_of_mark[mark]] += found.equal;
    counted = found.less + found.equal;
  }
  counts_[cell_of_mark[cells - 1]] += leaf.rows() - counted;
}

void GridCounter::add_row_by_row(const PackedPage& leaf, const KeyBox& box) {
  const Selection rows = leaf.select(box);
  std::array<std::uint32_t, max_packed_rows> cells;
  std::fill_n(cells.begin(), leaf.rows(), 0);
  for (const Ruler& ruler : rulers_) {
    const PackedColumn column = leaf.column(ruler.key);
    rows.for_each([&](unsigned row) { cells[row] += ruler.cell_of(column[row]) * ruler.stride; });
  }
  rows.for_each([&](unsigned row) { ++counts_[cells[row]]; });
}

}  // namespace rangefold
