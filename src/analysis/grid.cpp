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
  for (const detail::Condition& condition : detail::conditions_of(box)) {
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
    std::array<unsigned, 64> straddling;
    std::size_t count = 0;
    for_each_bit(masks.inside | masks.crossing, [&](unsigned child) {
      if (measure(node, child) == 0 && (masks.inside >> child & 1) != 0) {
        counts_[first_cell_] += node.rows(child);
      } else {
        prefetch(tree_.pages().address(node.ref(child).number));
        straddling[count++] = child;
      }
    });
    for (std::size_t at = 0; at < count; ++at) {
      if (at + 1 < count) tree_.prefetch_page(node.ref(straddling[at + 1]), node.level());
      const unsigned child = straddling[at];
      const bool is_inside = (masks.inside >> child & 1) != 0;
      const std::byte* below = tree_.read(node.ref(child), node.level());
      if (level_of(below) > 0 || measure(node, child) > few_edges) {
        add(below, is_inside ? KeyBox() : box);
      } else {
        const PackedPage leaf(tree_.pages(), below);
        add_by_slices(leaf, is_inside ? Selection(0, leaf.rows()) : leaf.select(box));
      }
    }
  }

 private:
  /// Up to here, cutting a leaf at each edge with SIMD is faster than placing its rows one by one.
  static constexpr std::size_t few_edges = 24;

  /// Notes which cells a child spans, and returns the number of edges between them.
  std::size_t measure(const RowNode& node, unsigned child) {
    std::size_t edges = 0;
    first_cell_ = 0;
    for (std::size_t axis = 0; axis < rulers_.size(); ++axis) {
      const Ruler& ruler = rulers_[axis];
      spans_[axis] = {ruler.cell_of(node.low(child, ruler.key)), ruler.cell_of(node.high(child, ruler.key))};
      edges += spans_[axis].second - spans_[axis].first;
      first_cell_ += spans_[axis].first * ruler.stride;
    }
    return edges;
  }

  /// Cuts the rows into slices along each axis. A cell's rows are those that one slice of each has in common.
  void add_by_slices(const PackedPage& leaf, const Selection& rows) {
    slices_.clear();
    for (std::size_t axis = 0; axis < rulers_.size(); ++axis) {
      const Ruler& ruler = rulers_[axis];
      const auto [first, last] = spans_[axis];
      const PackedColumn column = leaf.column(ruler.key);
      slices_.push_back({0, rows});
      for (std::size_t cell = first + 1; cell <= last; ++cell) {
        Slice beyond{(cell - first) * ruler.stride, slices_.back().rows};
        column.filter(ruler.starts[cell], max_word, beyond.rows);
        slices_.back().rows.remove(beyond.rows);
        if (slices_.back().rows.empty()) slices_.pop_back();
        slices_.push_back(beyond);
      }
      slice_ends_[axis] = slices_.size();
    }
    add_common(rows, 0, first_cell_);
  }

  void add_common(const Selection& rows, std::size_t axis, std::size_t cell) {
    for (std::size_t at = axis == 0 ? 0 : slice_ends_[axis - 1]; at < slice_ends_[axis]; ++at) {
      const Slice& slice = slices_[at];
      if (axis + 1 == rulers_.size()) {
        if (const unsigned common = rows.count_common(slice.rows)) counts_[cell + slice.offset] += common;
        continue;
      }
      Selection common = slice.rows;
      common.keep(rows);
      if (!common.empty()) add_common(common, axis + 1, cell + slice.offset);
    }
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
  std::size_t first_cell_ = 0;
  struct Slice {
    std::size_t offset;  ///< From the first cell.
    Selection rows;
  };
  std::vector<Slice> slices_;
  std::array<std::size_t, max_keys> slice_ends_;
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
