#include <fmt/format.h>

#include <cfloat>
#include <cmath>

#include "analysis/grid_counter.hpp"
#include "analysis/order_statistics.hpp"
#include "rangefold/text.hpp"

namespace rangefold {

namespace {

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
