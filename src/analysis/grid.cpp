#include <fmt/format.h>

#include <cfloat>
#include <cmath>

#include "analysis/order_statistics.hpp"
#include "rangefold/text.hpp"

namespace rangefold {

namespace {

/// One axis, in words.
struct Ruler {
  unsigned key;
  bool is_float;
  std::size_t stride = 1;
  std::vector<Word>
      starts;  ///< Each cell's first word. Whatever lies outside the edges goes to the end cells.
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

/// The finite ends of an axis: the conditions' where they have them, else the data's.
std::pair<long double, long double> span_of(const Forest& forest, Planner& planner, const Box& box,
                                            unsigned key) {
  const Type type = forest.table().key_type(key);
  long double low = -HUGE_VALL;
  long double high = HUGE_VALL;
  for (const Box::Condition& condition : box.conditions()) {
    if (condition.on_interval || condition.index != key || condition.low > condition.high) continue;
    low = std::max(low, condition.low);
    high = std::min(high, condition.high);
  }
  const auto is_finite = [](long double number) { return std::abs(number) <= DBL_MAX; };
  if (is_finite(low) && is_finite(high)) return {low, std::max(low, high)};

  const Subtree extent = forest.extent();
  long double least = number_of(extent.low(key), type);
  long double greatest = number_of(extent.high(key), type);
  if (extent.rows() == 0) least = greatest = 0;
  if (!is_finite(least) || !is_finite(greatest)) {
    const Region finite = Region(forest.table(), Box(forest.table().shared_schema()))
                              .narrowed(key, encode_float(-DBL_MAX), encode_float(DBL_MAX));
    const RowCount rows = planner.count(finite);
    least = rows == 0 ? 0 : number_of(key_at_rank(forest, planner, finite, key, 1), type);
    greatest = rows == 0 ? 0 : number_of(key_at_rank(forest, planner, finite, key, rows), type);
  }
  if (is_finite(low)) return {low, std::max(low, greatest)};
  if (is_finite(high)) return {std::min(least, high), high};
  return {least, greatest};
}

/// Adds whole subtrees that lie in one cell by their stored counts, and opens only those that straddle cells.
class GridCounter {
 public:
  GridCounter(RowTree& tree, const std::vector<Ruler>& rulers, std::vector<std::uint64_t>& counts)
      : tree_(tree), rulers_(rulers), counts_(counts) {}

  void add(const std::byte* page, const KeyBox& box) {
    if (level_of(page) == 0) return add_rows(PackedPage(tree_.pages(), page), box);
    const RowNode node = tree_.node(page);
    const ChildMasks masks = node.classify(box);
    for (std::uint64_t children = masks.inside | masks.crossing; children != 0;) {
      const unsigned child = std::countr_zero(children);
      children &= children - 1;
      std::size_t cells = 1;
      std::size_t first_cell = 0;
      for (std::size_t axis = 0; axis < rulers_.size(); ++axis) {
        const Ruler& ruler = rulers_[axis];
        spans_[axis] = {ruler.cell_of(node.low(child, ruler.key)),
                        ruler.cell_of(node.high(child, ruler.key))};
        cells *= spans_[axis].second - spans_[axis].first + 1;
        first_cell += spans_[axis].first * ruler.stride;
      }
      const bool is_inside = (masks.inside >> child & 1) != 0;
      if (cells == 1 && is_inside) {
        counts_[first_cell] += node.rows(child);
        continue;
      }
      if (children != 0) tree_.prefetch_page(node.ref(std::countr_zero(children)));
      const std::byte* below = tree_.read(node.ref(child), node.level());
      if (level_of(below) > 0 || cells > few_cells) {
        add(below, is_inside ? KeyBox() : box);
      } else {
        const PackedPage leaf(tree_.pages(), below);
        add_by_cuts(leaf, is_inside ? Selection(0, leaf.rows()) : leaf.select(box), 0, 0);
      }
    }
  }

 private:
  /// Up to here, cutting a leaf at each edge with SIMD is faster than placing its rows one by one.
  static constexpr std::size_t few_cells = 16;

  void add_by_cuts(const PackedPage& leaf, Selection rows, std::size_t axis, std::size_t cell) {
    if (axis == rulers_.size()) {
      counts_[cell] += rows.count();
      return;
    }
    const Ruler& ruler = rulers_[axis];
    for (std::size_t along = spans_[axis].second; along > spans_[axis].first && !rows.empty(); --along) {
      Selection beyond = rows;
      leaf.column(ruler.key).filter(ruler.starts[along], max_word, beyond);
      rows.remove(beyond);
      add_by_cuts(leaf, beyond, axis + 1, cell + along * ruler.stride);
    }
    add_by_cuts(leaf, rows, axis + 1, cell + spans_[axis].first * ruler.stride);
  }

  void add_rows(const PackedPage& leaf, const KeyBox& box) {
    const Selection rows = leaf.select(box);
    std::array<std::uint32_t, max_packed_rows> cells;
    std::fill_n(cells.begin(), leaf.rows(), 0);
    for (const Ruler& ruler : rulers_) {
      const PackedColumn column = leaf.column(ruler.key);
      rows.for_each([&](unsigned row) { cells[row] += ruler.cell_of(column[row]) * ruler.stride; });
    }
    rows.for_each([&](unsigned row) { ++counts_[cells[row]]; });
  }

  RowTree& tree_;
  const std::vector<Ruler>& rulers_;
  std::vector<std::uint64_t>& counts_;
  /// The first and last cell, on each axis, of the child in hand.
  std::array<std::pair<std::size_t, std::size_t>, max_keys> spans_;
};

Ruler rule_axis(unsigned key, std::size_t bins, std::pair<long double, long double> span, Grid::Axis& axis) {
  const auto [low, high] = span;
  const Type type = axis.key.type;
  Ruler ruler{key, type == Type::floating, 1, {0}, static_cast<double>(low)};
  ruler.cells_per_unit = high > low ? static_cast<double>(bins / (high - low)) : 0;
  for (std::size_t edge = 0; edge <= bins; ++edge) {
    long double at = edge == bins ? high : low + (high - low) * edge / bins;
    if (ruler.is_float) at = static_cast<double>(at);  // So that the printed edge is the one that counts.
    axis.edges.push_back(at);
    if (edge == 0 || edge == bins) continue;
    const CutRange from_edge{.low = cut_at(at, type)};
    if (from_edge.has_words()) ruler.starts.push_back(from_edge.first_word());
  }
  return ruler;
}

}  // namespace

Grid Snapshot::grid(const Box& box, const std::vector<Bins>& bins, const ReadOptions& options) const {
  return with_planner(state_, options, [&](const Forest& forest, Planner& planner) {
    const auto refuse = [](const std::string& message) { throw Error(ErrorCode::invalid_argument, message); };
    if (bins.empty()) refuse("a grid needs at least one key");
    const Region region(forest.table(), box);
    Grid grid;
    std::vector<Ruler> rulers;
    std::size_t cells = 1;
    for (const Bins& axis : bins) {
      const unsigned key = schema().key_index(axis.key);
      if (std::ranges::find(rulers, key, &Ruler::key) != rulers.end())
        refuse(fmt::format("the grid names {} twice", excerpt(axis.key)));
      if (axis.count == 0) refuse(fmt::format("{} needs at least one bin", excerpt(axis.key)));
      if (axis.count > max_grid_cells / cells)
        refuse(fmt::format("the limit is {} cells in a grid", max_grid_cells));
      cells *= axis.count;
      for (Ruler& earlier : rulers) earlier.stride *= axis.count;
      grid.axes.push_back({schema().columns()[schema().keys()[key]]});
      rulers.push_back(rule_axis(key, axis.count, span_of(forest, planner, box, key), grid.axes.back()));
    }
    grid.counts.resize(cells);
    GridCounter counter(planner.row_tree(), rulers, grid.counts);
    for (const KeyBox& part : region.boxes()) {
      for (const std::byte* root : forest.roots(planner.row_tree(), part)) counter.add(root, part);
    }
    if (options.cost != nullptr) ++options.cost->row_tree_searches;
    return grid;
  });
}

}  // namespace rangefold
