#include "analysis/grid_counter.hpp"

#include <array>
#include <utility>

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
  std::vector<Span> spans(node.children() * rulers_.size());
  std::vector<Reach> straddling;
  straddling.reserve(node.children());
  for_each_bit(masks.inside | masks.crossing, [&](unsigned child) {
    const Reach reach = measure(node, child, &spans[child * rulers_.size()]);
    prefetch(&counts_[reach.first_cell]);
    if (reach.cells == 1 && (masks.inside >> child & 1) != 0) {
      counts_[reach.first_cell] += node.rows(child);
    } else {
      straddling.push_back(reach);
    }
  });
  for (const Reach& reach : straddling) prefetch(tree_.pages().expect(node.ref(reach.child)));
  for (const Reach& reach : straddling) {
    const bool is_inside = (masks.inside >> reach.child & 1) != 0;
    const std::byte* below = tree_.read(node.ref(reach.child), node.level());
    if (&reach != &straddling.back()) tree_.prefetch_page(node.ref((&reach + 1)->child));
    if (level_of(below) > 0 || !is_inside || reach.cells > most_marked_cells) {
      add(below, is_inside ? KeyBox() : box);
    } else if (reach.cells <= 3) {
      add_along_one_axis(PackedPage(tree_.pages(), below), reach);
    } else {
      add_by_marks(PackedPage(tree_.pages(), below), reach);
    }
  }
}

GridCounter::Reach GridCounter::measure(const RowNode& node, unsigned child, Span* spans) const {
  Reach reach{child, 0, 1, spans};
  for (const Ruler& ruler : rulers_) {
    const std::size_t first = ruler.cell_of(node.low(child, ruler.key));
    const std::size_t last = std::max(first, ruler.cell_of(node.high(child, ruler.key)));
    *spans++ = {first, last - first + 1};
    reach.cells *= last - first + 1;
    reach.first_cell += first * ruler.stride;
  }
  return reach;
}

void GridCounter::add_along_one_axis(const PackedPage& leaf, const Reach& reach) {
  std::size_t axis = 0;
  while (reach.spans[axis].cells == 1) ++axis;
  const Ruler& ruler = rulers_[axis];
  const PackedColumn column = leaf.column(ruler.key);
  std::size_t cell = reach.first_cell;
  unsigned counted = 0;
  for (std::size_t edge = 1; edge < reach.spans[axis].cells; ++edge, cell += ruler.stride) {
    const Word start = ruler.starts[reach.spans[axis].first + edge];
    const unsigned before = start == 0 ? 0 : column.count_at_most(start - 1, 0, leaf.rows());
    counts_[cell] += before - std::exchange(counted, before);
  }
  counts_[cell] += leaf.rows() - counted;
}

/// Marks each row with the number of its cell among those that the leaf spans, and counts the marks.
void GridCounter::add_by_marks(const PackedPage& leaf, const Reach& reach) {
  const std::size_t cells = reach.cells;
  std::array<std::uint16_t, max_packed_rows> marks;
  std::fill_n(marks.begin(), (leaf.rows() + 31) / 32 * 32, 0);
  std::array<std::uint32_t, most_marked_cells> cell_of_mark;
  cell_of_mark[0] = reach.first_cell;
  std::size_t step = 1;
  for (std::size_t axis = 0; axis < rulers_.size(); step *= reach.spans[axis++].cells) {
    if (reach.spans[axis].cells == 1) continue;
    const Ruler& ruler = rulers_[axis];
    const PackedColumn column = leaf.column(ruler.key);
    for (std::size_t edge = 1; edge < reach.spans[axis].cells; ++edge)
      column.add_step(ruler.starts[reach.spans[axis].first + edge], step, marks.data());
    for (std::size_t mark = step; mark < step * reach.spans[axis].cells; ++mark)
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
