#include <fmt/format.h>

#include <cfloat>
#include <cmath>

#include "analysis/own_keys.hpp"
#include "cells/decimal.hpp"
#include "groups/group_walk.hpp"
#include "index/extents.hpp"
#include "table/list.hpp"

namespace rangefold {

namespace {

/// One axis of a grid, in words. A cell's label is its number.
struct Ruler {
  unsigned key;
  bool is_float;
  /// Each cell's first word. Whatever lies outside the edges goes to the end cells.
  std::vector<Word> starts;
  double origin = 0;
  double cells_per_unit = 0;

  Bin operator()(Word word) const {
    // The word is often a cell's very first, which rounding must not put into the cell before.
    const double guess = (approximate(word, is_float) - origin) * cells_per_unit + 1e-6;
    const std::size_t last = starts.size() - 1;
    auto cell = static_cast<std::size_t>(guess > 0 ? std::min(guess, static_cast<double>(last)) : 0.0);
    if (word < starts[cell] || (cell < last && starts[cell + 1] <= word))
      cell = std::ranges::upper_bound(starts, word) - starts.begin() - 1;
    return {cell, cell < last ? starts[cell + 1] - 1 : max_word};
  }
};

using Span = std::pair<ExactNumber, ExactNumber>;

/// The finite ends of an axis: the conditions' where they have them, else the data's.
Span span_of(const Forest& forest, Planner& planner, const Box& box, unsigned key) {
  const Type type = forest.table().key_type(key);
  ExactNumber low = -HUGE_VAL;
  ExactNumber high = HUGE_VAL;
  for (const detail::Condition& condition : detail::conditions_of(box)) {
    if (condition.on_interval || condition.index != key || condition.low > condition.high) continue;
    low = std::max(low, condition.low);
    high = std::min(high, condition.high);
  }
  for (const auto& list : detail::lists_of(box)) {
    if (list->key != key || list->is_negated || list->words.empty()) continue;
    const WordRange ends{list->words.ranges().front().low, list->words.ranges().back().high};
    if (ends.low > 0) low = std::max(low, number_of(ends.low, type));
    if (ends.high < max_word) high = std::min(high, number_of(ends.high, type));
  }
  const auto is_finite = [](ExactNumber number) { return std::isfinite(number.nearest()); };
  if (is_finite(low) && is_finite(high)) return {low, std::max(low, high)};

  const Subtree extent = forest.extent();
  ExactNumber least = number_of(extent.low(key), type);
  ExactNumber greatest = number_of(extent.high(key), type);
  if (extent.rows() == 0) least = greatest = 0;
  if (!is_finite(least) || !is_finite(greatest) || extent.high(key) == missing_number ||
      forest.has_gone_end(key)) {
    Region finite = forest.region(Box(forest.table().shared_schema()), 1U << key);
    if (type == Type::floating) finite = finite.narrowed(key, encode_float(-DBL_MAX), encode_float(DBL_MAX));
    const RowCount rows = planner.count(finite);
    least = rows == 0 ? 0 : number_of(key_at_rank(forest, planner, finite, key, 1), type);
    greatest = rows == 0 ? 0 : number_of(key_at_rank(forest, planner, finite, key, rows), type);
  }
  if (is_finite(low)) return {low, std::max(low, greatest)};
  if (is_finite(high)) return {std::min(least, high), high};
  return {least, greatest};
}

/// `low + (high - low) * edge / bins`, for ends below 2^96 in size.
ExactNumber edge_among_integers(ExactNumber low, ExactNumber high, std::size_t edge, std::size_t bins) {
  const Int128 wholes = low.floor() * (bins - edge) + high.floor() * edge;
  const double fractions = low.fraction() * (bins - edge) + high.fraction() * edge;
  const auto carried = static_cast<std::int64_t>(fractions);
  const Int128 total = wholes + carried;
  if (fractions == carried) return ExactNumber::quotient(total, bins);
  return ExactNumber::mixed(total / bins, (static_cast<double>(total % bins) + (fractions - carried)) / bins);
}

Ruler rule_axis(unsigned key, std::size_t bins, Span span, Grid::Axis& axis) {
  const auto [low, high] = span;
  const Type type = axis.key.type;
  Ruler ruler{key, type == Type::floating, {0}, low.nearest()};
  ruler.cells_per_unit = high > low ? bins / (high - low) : 0;
  // Ends that are doubles are taken as the decimals that they print as, and the printed edge is the one that
  // counts.
  const bool is_decimal =
      ruler.is_float || std::max(-low, high) >= 0x1p96 ||
      ((low.fraction() != 0 || high.fraction() != 0) && low.rest() == 0 && high.rest() == 0);
  const cells::Decimal first = cells::decimal_of(low.nearest());
  const cells::Decimal last = cells::decimal_of(high.nearest());
  for (std::size_t edge = 0; edge <= bins; ++edge) {
    ExactNumber at = edge == 0      ? low
                     : edge == bins ? high
                     : is_decimal   ? cells::nearest_between(first, last, edge, bins)
                                    : edge_among_integers(low, high, edge, bins);
    if (ruler.is_float) {
      at = at.nearest();
    } else {
      axis.exact_edges.push_back(at);
    }
    axis.edges.push_back(at.as_long_double());
    if (edge == 0 || edge == bins) continue;
    const CutRange from_edge{.low = cut_at(at, type)};
    if (from_edge.has_words()) ruler.starts.push_back(from_edge.first_word());
  }
  return ruler;
}

/// An infinite key lies in an outer cell, whose edge must then say so.
void open_to_infinities(const Forest& forest, Planner& planner, const Region& region, const Ruler& ruler,
                        Grid::Axis& axis) {
  const Subtree extent = forest.extent();
  for (const double infinity : {-HUGE_VAL, HUGE_VAL}) {
    const Word word = encode_float(infinity);
    if (!ruler.is_float || word < extent.low(ruler.key) || word > extent.high(ruler.key)) continue;
    if (planner.count(region.narrowed(ruler.key, word, word)) > 0)
      (infinity < 0 ? axis.edges.front() : axis.edges.back()) = infinity;
  }
}

/// The cells are groups.
void fill_cells(const Forest& forest, const Region& region, const std::vector<Ruler>& rulers,
                std::size_t cells, std::optional<unsigned> value, const ReadOptions& options, Grid& grid) {
  // Each thread has all the cells.
  constexpr std::size_t most_cells_with_threads = 1 << 20;
  std::vector<GroupKey> keys;
  std::vector<std::size_t> sizes;
  for (std::size_t axis = 0; axis < rulers.size(); ++axis) {
    keys.push_back({rulers[axis].key, std::cref(rulers[axis])});
    sizes.push_back(grid.axes[axis].edges.size() - 1);
  }
  Grouping grouping(forest, std::move(keys), value ? std::span(&*value, 1) : std::span<unsigned>());
  grouping.bound_labels(std::move(sizes));
  Workspace workspace({.threads = cells > most_cells_with_threads ? 1 : options.threads}, {});
  std::optional<GroupMap> all;
  walk_groups(forest, region, grouping, workspace, options,
              [&](GroupMap& found) { grouping.take(found, all); });
  if (!all) all.emplace(grouping.labels(), grouping.measures().size(), grouping.label_sizes());
  if (value) {
    grid.value = forest.table().schema().columns()[forest.table().schema().values()[*value]];
    grid.summaries.reserve(cells);
    for (std::size_t cell = 0; cell < cells; ++cell)
      grid.summaries.push_back(grouping.summary(all->summaries(cell), 0));
  }
  grid.counts = std::move(*all).take_rows();
}

Grid make_grid(const Forest& forest, Planner& planner, const Box& box, const std::vector<Bins>& bins,
               std::optional<unsigned> value, const ReadOptions& options) {
  const auto refuse = [](const std::string& message) { throw Error(ErrorCode::invalid_argument, message); };
  if (bins.empty()) refuse("a grid needs at least one key");
  const Schema& schema = forest.table().schema();
  std::uint32_t needed = 0;
  for (const Bins& axis : bins) needed |= 1U << number_key(schema, axis.key, "a grid");
  const Region region = forest.region(box, needed);
  const std::size_t most_cells = value ? max_grid_cells_with_value : max_grid_cells;
  Grid grid;
  std::vector<Ruler> rulers;
  std::size_t cells = 1;
  for (const Bins& axis : bins) {
    const unsigned key = schema.key_index(axis.key);
    if (std::ranges::find(rulers, key, &Ruler::key) != rulers.end())
      refuse(fmt::format("the grid names {} twice", excerpt(axis.key)));
    if (axis.count == 0) refuse(fmt::format("{} needs at least one bin", excerpt(axis.key)));
    if (axis.count > most_cells / cells)
      refuse(fmt::format("the limit is {} cells in a grid{}", most_cells, value ? " with a value" : ""));
    cells *= axis.count;
    grid.axes.push_back({schema.columns()[schema.keys()[key]]});
    rulers.push_back(rule_axis(key, axis.count, span_of(forest, planner, box, key), grid.axes.back()));
    open_to_infinities(forest, planner, region, rulers.back(), grid.axes.back());
  }
  fill_cells(forest, region, rulers, cells, value, options, grid);
  return grid;
}

}  // namespace

Grid Snapshot::grid(const Box& box, const std::vector<Bins>& bins, const ReadOptions& options) const {
  return with_planner(state_, options, [&](const Forest& forest, Planner& planner) {
    return make_grid(forest, planner, box, bins, {}, options);
  });
}

Grid Snapshot::grid_of(std::string_view value, const Box& box, const std::vector<Bins>& bins,
                       const ReadOptions& options) const {
  return with_planner(state_, options, [&](const Forest& forest, Planner& planner) {
    return make_grid(forest, planner, box, bins, schema().value_index(value), options);
  });
}

}  // namespace rangefold
