#include "index/planner.hpp"

#include <cmath>

namespace rangefold {

namespace {

// Costs are in visits to a page of the row tree. A plane reads more pages than this, but little of each, and
// overlaps its cache misses.
constexpr double plane_count_pages = 5;
constexpr double plane_sum_pages = 8;
/// The row tree cannot do with fewer, so below this it is not worth asking what it would cost.
constexpr double least_row_tree_pages = 6;

/// A range tree subtracts sums of rows outside the box. Those carry about 104 bits, and all the additions
/// together lose fewer than 28, of the magnitude of the whole run. That must be under 2^-42 of the result.
bool is_accurate(const Run& run, unsigned value, const Tally& tally) {
  const ValueSummary whole = run.rows.summary(value);
  const double largest = std::max(std::abs(decode_float(whole.min)), std::abs(decode_float(whole.max)));
  const double sum = tally.sum.rounded();
  return std::isfinite(sum) &&
         std::abs(sum) >= std::ldexp(largest, -34) * static_cast<double>(whole.tally.present);
}

}  // namespace

std::optional<std::size_t> Planner::cheapest_tree(const Run& run, const KeyBox& box, double& pages) {
  std::optional<std::size_t> cheapest;
  for (std::size_t tree = 0; tree < run.trees.size(); ++tree) {
    const RangeTreeSpec& spec = forest_.table().trees()[tree];
    if ((box.restricted() & ~spec.known_keys()) != 0) continue;
    double own = run.tree_searches[tree] * plane_count_pages;
    if (spec.is_sorted_copy()) {
      RowTree copy(forest_.pages, spec.bucket(0));
      own = copy.estimate_pages(copy.read(run.trees[tree].tree), spec.project(box));
      cost_.pages_read += copy.pages_read();
    }
    if (cheapest && own >= pages) continue;
    cheapest = tree;
    pages = own;
  }
  return cheapest;
}

/// A side [min, max] with min <= b and max >= a is one with min <= b, less those with max < a: for those lie
/// wholly to the left. That takes one key of each interval at a time.
bool Planner::by_corners(const Run& run, const KeyBox& box, std::size_t interval, bool is_subtracted,
                         std::vector<Term>& terms) {
  const std::vector<IntervalKeys>& intervals = forest_.table().intervals();
  if (interval == intervals.size()) {
    double pages = 0;
    const std::optional<std::size_t> tree = cheapest_tree(run, box, pages);
    if (!tree || !forest_.table().trees()[*tree].is_plane(0)) return false;
    terms.push_back({*tree, box, is_subtracted});
    return true;
  }
  const auto& [dimension, low, high, wraps] = intervals[interval];
  const bool is_ordered = !wraps || run.rows.high(*wraps) == 0;
  if (!is_ordered || !box.restricts(low) || !box.restricts(high) || box.low(low) != 0 ||
      box.high(high) != max_word || box.low(high) - 1 > box.high(low)) {
    return by_corners(run, box, interval + 1, is_subtracted, terms);
  }
  KeyBox begun = box;
  begun.set(high, 0, max_word);
  KeyBox ended = begun;
  ended.set(low, 0, max_word);
  ended.set(high, 0, box.low(high) - 1);
  return by_corners(run, begun, interval + 1, is_subtracted, terms) &&
         by_corners(run, ended, interval + 1, !is_subtracted, terms);
}

bool Planner::row_tree_is_cheaper(const Run& run, const KeyBox& box, double tree_pages) {
  return plan_ == Plan::automatic && tree_pages > least_row_tree_pages &&
         rows_.estimate_pages(rows_.read(run.rows.ref()), box) < tree_pages;
}

void Planner::ask_tree(const Run& run, std::size_t tree, const KeyBox& box, PlaneAnswer answer) {
  const RangeTreeSpec& spec = forest_.table().trees()[tree];
  ++cost_.range_tree_searches;
  cost_.pages_read +=
      search_range_tree(forest_.pages, spec, run.trees[tree], spec.project(box), answer, planes_);
}

bool Planner::ask_trees(const Run& run, const KeyBox& box, PlaneAnswer answer) {
  if (plan_ == Plan::rows) return false;
  const double with_sums = 1 + std::popcount(answer.wanted) * plane_sum_pages / plane_count_pages;
  double pages = 0;
  const std::optional<std::size_t> tree = cheapest_tree(run, box, pages);
  if (tree && !forest_.table().trees()[*tree].is_sorted_copy()) pages *= with_sums;

  std::vector<Term> terms;
  if (!forest_.table().intervals().empty() && by_corners(run, box, 0, false, terms)) {
    const double corner_pages = static_cast<double>(terms.size()) * plane_count_pages * with_sums;
    if (!tree || corner_pages < pages) {
      if (row_tree_is_cheaper(run, box, corner_pages)) return false;
      for (const Term& term : terms) {
        answer.is_subtracted = term.is_subtracted;
        ask_tree(run, term.tree, term.box, answer);
      }
      return true;
    }
  }
  if (!tree || row_tree_is_cheaper(run, box, pages)) return false;
  ask_tree(run, *tree, box, answer);
  return true;
}

void Planner::add_count(const Region& region, RowCount& rows) {
  for (const KeyBox& whole : region.boxes()) {
    for (const Run& run : forest_.runs()) {
      const std::optional<KeyBox> box = clip_to(run, whole);
      if (!box) continue;
      if (box->restricted() == 0) {
        rows += run.size();
      } else if (!ask_trees(run, *box, {&rows})) {
        ++cost_.row_tree_searches;
        rows += rows_.count(rows_.read(run.rows.ref()), *box);
      }
    }
    if (forest_.loose_leaf() != nullptr) rows += rows_.count(forest_.loose_leaf(), whole);
  }
}

RowCount Planner::count(const Region& region) {
  RowCount rows = 0;
  add_count(region, rows);
  finish();
  return rows;
}

std::optional<std::uint32_t> Planner::add_sums_by_trees(const Run& run, const KeyBox& box,
                                                        std::uint32_t wanted, Totals& totals) {
  if (run.trees.empty()) return std::nullopt;
  // Every tree carries the same values.
  const std::vector<unsigned>& carried = forest_.table().trees().front().options().values;
  std::uint32_t asked = 0;
  std::uint32_t summed = 0;
  for (unsigned at = 0; at < carried.size(); ++at) {
    if ((wanted >> carried[at] & 1) == 0) continue;
    asked |= 1U << at;
    summed |= 1U << carried[at];
  }
  // If the row tree must be searched for one value, it gives the others on the way.
  if (summed != wanted && plan_ == Plan::automatic) return std::nullopt;

  RowCount rows = 0;
  std::array<Tally, max_values> tallies;
  if (!ask_trees(run, box, {&rows, tallies.data(), asked})) return std::nullopt;
  planes_.finish();
  totals.rows += rows;
  for_each_bit(asked, [&](unsigned at) {
    const unsigned value = carried[at];
    const bool is_float = forest_.table().shape().value_is_float(value);
    if (tallies[at].present == 0) return;
    if (is_float && !is_accurate(run, value, tallies[at])) {
      summed &= ~(1U << value);
    } else {
      totals.values[value].tally.add(tallies[at], is_float);
    }
  });
  return summed;
}

void Planner::add_totals(const Run& run, const KeyBox& box, Parts parts, Totals& totals) {
  const std::uint32_t wanted = totals.wanted;
  if (box.restricted() == 0) {
    totals.rows += run.size();
    for_each_bit(wanted, [&](unsigned value) {
      totals.values[value].add(run.rows.summary(value), forest_.table().shape().value_is_float(value));
    });
    return;
  }
  const std::optional<std::uint32_t> summed = add_sums_by_trees(run, box, parts.sum ? wanted : 0, totals);
  const std::uint32_t unsummed = !summed ? wanted : parts.sum ? wanted & ~*summed : 0;
  if (!summed || unsummed != 0) {
    ++cost_.row_tree_searches;
    const RowCount rows_before = totals.rows;
    totals.wanted = unsummed;
    rows_.add_totals(rows_.read(run.rows.ref()), box, totals);
    totals.wanted = wanted;
    if (summed) totals.rows = rows_before;
  }
  for_each_bit(wanted & ~unsummed, [&](unsigned value) {
    for (const bool largest : {false, true}) {
      if (!(largest ? parts.max : parts.min)) continue;
      ++cost_.row_tree_searches;
      rows_.find_extreme(rows_.read(run.rows.ref()), box, value, largest, totals.values[value]);
    }
  });
}

Totals Planner::totals(const Region& region, std::uint32_t wanted, Parts parts) {
  Totals totals(wanted);
  for (const KeyBox& whole : region.boxes()) {
    for (const Run& run : forest_.runs()) {
      if (const std::optional<KeyBox> box = clip_to(run, whole)) add_totals(run, *box, parts, totals);
    }
    if (forest_.loose_leaf() != nullptr) rows_.add_totals(forest_.loose_leaf(), whole, totals);
  }
  return totals;
}

void Planner::report(ReadCost* cost) const {
  if (cost == nullptr) return;
  cost->row_tree_searches += cost_.row_tree_searches;
  cost->range_tree_searches += cost_.range_tree_searches;
  cost->pages_read += cost_.pages_read + rows_.pages_read() + planes_.pages_read();
}

}  // namespace rangefold
