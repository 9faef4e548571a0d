#include "index/planner.hpp"

#include <cmath>
#include <utility>

namespace rangefold {

namespace {

// Costs are in visits to a page of the row tree. A plane reads more pages than this, but little of each, and
// overlaps its cache misses.
constexpr double plane_count_pages = 4;
constexpr double plane_sum_pages = 6;
/// The row tree cannot do with fewer, so below this it is not worth asking what it would cost.
constexpr double least_row_tree_pages = 6;
/// Lists that make more boxes than this are left to the row tree, which searches for them all at once.
constexpr std::size_t most_pieces = 64;

/// A range tree subtracts sums of rows outside the box. Those carry about 104 bits, and all the additions
/// together lose fewer than 28, of the magnitude of the whole run. That must be under 2^-42 of the result.
bool is_accurate(const Run& run, unsigned value, const Tally& tally) {
  const ValueSummary whole = run.rows.summary(value);
  const double sum = tally.sum.rounded();
  return std::isfinite(sum) &&
         std::abs(sum) >= std::ldexp(whole.largest_float(), -34) * static_cast<double>(whole.tally.present);
}

/// Every range tree carries the sums of the same values.
std::span<const unsigned> carried_values(const Table& table) {
  if (table.trees().empty()) return {};
  return table.trees().front().options().values;
}

}  // namespace

std::optional<Planner::TreePlan> Planner::cheapest_tree(const Run& run, const KeyBox& box) {
  std::optional<TreePlan> cheapest;
  for (std::size_t tree = 0; tree < run.trees.size(); ++tree) {
    const RangeTreeSpec& spec = forest_.table().trees()[tree];
    if ((box.restricted() & ~spec.known_keys()) != 0) continue;
    double own = run.tree_searches[tree] * plane_count_pages;
    if (spec.is_sorted_copy()) {
      RowTree copy(forest_.pages, spec.bucket(0));
      own = copy.estimate_pages(copy.read(run.trees[tree].tree), spec.project(box));
      cost_.pages_read += copy.pages_read();
    }
    if (!cheapest || own < cheapest->pages) cheapest = {own, tree};
  }
  return cheapest;
}

/// A side [min, max] with min <= b and max >= a is one with min <= b, less those with max < a: for those lie
/// wholly to the left. That takes one key of each interval at a time.
bool Planner::by_corners(const Run& run, const KeyBox& box, std::size_t interval, bool is_subtracted,
                         std::vector<Term>& terms) {
  const std::vector<IntervalKeys>& intervals = forest_.table().intervals();
  if (interval == intervals.size()) {
    const std::optional<TreePlan> plan = cheapest_tree(run, box);
    if (!plan || !forest_.table().trees()[plan->tree].is_plane(0)) return false;
    terms.push_back({plan->tree, box, is_subtracted});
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

/// A range tree takes no list, but short lists make few boxes.
std::optional<Planner::TreePlan> Planner::plan_items(const Run& run, const KeyBox& box, unsigned sums) {
  if (plan_ == Plan::rows || run.trees.empty()) return std::nullopt;
  std::vector<KeyBox> pieces{box};
  for (std::uint32_t keys = box.listed(); keys != 0; keys &= keys - 1) {
    const unsigned key = std::countr_zero(keys);
    const std::span<const WordRange> items =
        box.list(key).words.meeting(run.rows.low(key), run.rows.high(key));
    if (box.list(key).greatest_key || items.size() * pieces.size() > most_pieces) return std::nullopt;
    for (const KeyBox& whole : std::exchange(pieces, {})) {
      for (const WordRange item : items) {
        pieces.push_back(whole);
        pieces.back().drop_list(key);
        if (!pieces.back().narrow(key, item.low, item.high)) pieces.pop_back();
      }
    }
  }
  TreePlan all{0};
  for (const KeyBox& piece : pieces) {
    std::optional<TreePlan> plan = plan_trees(run, piece, sums);
    if (!plan) return std::nullopt;
    all.pages += plan->pages;
    if (plan->terms.empty()) plan->terms.push_back({plan->tree, piece, false});
    all.terms.insert(all.terms.end(), plan->terms.begin(), plan->terms.end());
  }
  return all.terms.empty() ? std::nullopt : std::optional(std::move(all));
}

std::optional<Planner::TreePlan> Planner::plan_trees(const Run& run, const KeyBox& box, unsigned sums) {
  if (box.listed() != 0) return plan_items(run, box, sums);
  std::optional<TreePlan> plan = plan_ == Plan::rows ? std::nullopt : cheapest_tree(run, box);
  const double with_sums = 1 + sums * plane_sum_pages / plane_count_pages;
  if (plan && !forest_.table().trees()[plan->tree].is_sorted_copy()) plan->pages *= with_sums;

  std::vector<Term> corners;
  if (plan_ != Plan::rows && !forest_.table().intervals().empty() &&
      by_corners(run, box, 0, false, corners)) {
    const double pages = static_cast<double>(corners.size()) * plane_count_pages * with_sums;
    if (!plan || pages < plan->pages) plan = {.pages = pages, .terms = std::move(corners)};
  }
  return plan;
}

double Planner::row_tree_budget(const std::optional<TreePlan>& trees) const {
  if (!trees) return any_pages;
  return plan_ == Plan::automatic && trees->pages > least_row_tree_pages ? trees->pages : 0;
}

void Planner::ask_trees(const Run& run, const KeyBox& box, const TreePlan& plan, PlaneAnswer answer) {
  const auto ask = [&](std::size_t tree, const KeyBox& asked) {
    const RangeTreeSpec& spec = forest_.table().trees()[tree];
    ++cost_.range_tree_searches;
    cost_.pages_read +=
        search_range_tree(forest_.pages, spec, run.trees[tree], spec.project(asked), answer, planes_);
  };
  if (plan.terms.empty()) ask(plan.tree, box);
  const bool is_all_subtracted = answer.is_subtracted;
  for (const Term& term : plan.terms) {
    answer.is_subtracted = term.is_subtracted != is_all_subtracted;
    ask(term.tree, term.box);
  }
}

bool Planner::add_by_rows(const Run& run, const KeyBox& box, Totals& totals, double pages) {
  RowTree& own = tree_of(run);
  const std::byte* root = own.read(run.rows.ref());
  if (pages < any_pages || threads_ == 1) {
    if (!own.add_totals(root, box, totals, pages)) return false;
  } else {
    const std::vector<const std::byte*> shares = own.share_out(root, box, threads_);
    std::vector<Totals> found(shares.size(), Totals(totals.wanted, totals.wants_extremes));
    std::atomic<std::uint64_t> pages_read = 0;
    ThreadPool(threads_).run(shares.size(), [&](std::size_t share) {
      RowTree tree = forest_.row_tree(run.kind);
      tree.add_totals(shares[share], box, found[share]);
      pages_read += tree.pages_read();
    });
    for (const Totals& part : found) totals.add(part, forest_.table().shape());
    cost_.pages_read += pages_read;
  }
  ++cost_.row_tree_searches;
  return true;
}

void Planner::add_count(const Run& run, const KeyBox& box, RowCount& rows) {
  const bool is_gone = run.kind == RunKind::gone;
  const auto add = [&](RowCount found) { rows += is_gone ? -found : found; };
  if (box.restricted() == 0) return add(run.size());
  const std::optional<TreePlan> trees = plan_trees(run, box, 0);
  if (const double budget = row_tree_budget(trees); budget > 0) {
    Totals totals(0);
    if ((run.rollups && add_by_rollups(run, box, {}, totals, budget)) ||
        add_by_rows(run, box, totals, budget))
      return add(totals.rows);
  }
  if (trees) ask_trees(run, box, *trees, {.rows = &rows, .is_subtracted = is_gone});
}

void Planner::add_count(const Region& region, RowCount& rows) {
  for (const KeyBox& whole : region.boxes()) {
    for (const Run& run : forest_.runs()) {
      const std::optional<KeyBox> box = clip_to(run, whole);
      if (!box) continue;
      add_count(run, *box, rows);
      for (const Run& gone : run.gone) {
        if (const std::optional<KeyBox> part = clip_to(gone, *box)) add_count(gone, *part, rows);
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

std::uint32_t Planner::add_sums_by_trees(const Run& run, const KeyBox& box, const TreePlan& plan,
                                         std::uint32_t summed, Totals& totals) {
  const std::span<const unsigned> carried = carried_values(forest_.table());
  std::uint32_t asked = 0;
  for (unsigned at = 0; at < carried.size(); ++at) asked |= (summed >> carried[at] & 1) << at;
  RowCount rows = 0;
  std::array<Tally, max_values> tallies;
  ask_trees(run, box, plan, {&rows, tallies.data(), asked});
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

void Planner::add_extremes(const Run& run, const KeyBox& box, Parts parts, std::uint32_t values,
                           Totals& totals) {
  for_each_bit(values, [&](unsigned value) {
    for (const bool largest : {false, true}) {
      if (!(largest ? parts.max : parts.min)) continue;
      ++cost_.row_tree_searches;
      tree_of(run).find_extreme(tree_of(run).read(run.rows.ref()), box, value, largest, totals.values[value]);
    }
  });
}

bool Planner::add_by_rollups(const Run& run, const KeyBox& box, Parts parts, Totals& totals, double pages) {
  if (plan_ == Plan::rows) return false;
  std::vector<unsigned> values;
  for_each_bit(totals.wanted, [&](unsigned value) { values.push_back(value); });
  const GroupVisitor add = [&](std::span<const Word>, RowCount rows, std::span<const ValueSummary> found) {
    totals.rows += rows;
    for (std::size_t at = 0; at < values.size(); ++at)
      totals.values[values[at]].add(found[at], forest_.table().shape().value_is_float(values[at]));
  };
  std::optional<std::vector<KeyBox>> rest = forest_.ask_rollups(
      run, box, {.values = values, .wants_extremes = totals.wants_extremes, .most_pages = pages}, add, cost_);
  if (!rest && totals.wants_extremes) {
    rest = forest_.ask_rollups(run, box, {.values = values, .most_pages = pages}, add, cost_);
    if (rest) add_extremes(run, box, parts, totals.wanted, totals);
  }
  if (!rest) return false;
  for (const KeyBox& part : *rest) add_by_rows(run, part, totals);
  return true;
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
  const std::uint32_t sums = parts.sum ? wanted : 0;
  std::uint32_t carried = 0;
  for (const unsigned value : carried_values(forest_.table())) carried |= sums & 1U << value;
  // If the row tree must be searched for one value, it gives the others on the way.
  const std::optional<TreePlan> trees =
      carried == sums || plan_ == Plan::tree ? plan_trees(run, box, std::popcount(carried)) : std::nullopt;
  const double budget = row_tree_budget(trees);
  if (budget > 0 && run.rollups && add_by_rollups(run, box, parts, totals, budget)) return;
  if ((budget > 0 && add_by_rows(run, box, totals, budget)) || !trees) return;

  const std::uint32_t unsummed = sums & ~add_sums_by_trees(run, box, *trees, carried, totals);
  if (unsummed != 0) {
    const RowCount rows = totals.rows;
    totals.wanted = unsummed;
    add_by_rows(run, box, totals);
    totals.wanted = wanted;
    totals.rows = rows;
  }
  add_extremes(run, box, parts, wanted & ~unsummed, totals);
}

void Planner::add_live_totals(const Run& run, const KeyBox& box, Parts parts, Totals& totals) {
  if (!has_gone_rows(run, box)) return add_totals(run, box, parts, totals);
  const RowShape& shape = forest_.table().shape();
  const Parts with_sums{.sum = true, .min = parts.min, .max = parts.max};
  Totals live(totals.wanted, totals.wants_extremes);
  Totals gone(totals.wanted, totals.wants_extremes);
  add_totals(run, box, with_sums, live);
  for (const Run& part : run.gone) {
    if (const std::optional<KeyBox> clipped = clip_to(part, box)) add_totals(part, *clipped, with_sums, gone);
  }
  live.rows -= gone.rows;
  const KeyBox live_box = forest_.live_part(run, box);
  for_each_bit(totals.wanted, [&](unsigned value) {
    ValueSummary& summary = live.values[value];
    const bool is_float = shape.value_is_float(value);
    const Subtraction left = subtract_gone(run, value, is_float, gone.values[value], summary);
    const bool has_cancelled = is_float && !run.trees.empty() && gone.values[value].tally.present > 0 &&
                               summary.tally.present > 0 && !is_accurate(run, value, summary.tally);
    if (parts.sum && (!left.has_sum || has_cancelled)) {
      Totals found(1U << value, totals.wants_extremes);
      add_by_rows(run, live_box, found);
      summary = found.values[value];
      return;
    }
    const Parts lost{.sum = false, .min = parts.min && !left.has_min, .max = parts.max && !left.has_max};
    if (lost.min) summary.min = max_word;
    if (lost.max) summary.max = 0;
    add_extremes(run, live_box, lost, 1U << value, live);
  });
  totals.add(live, shape);
}

Totals Planner::totals(const Region& region, std::uint32_t wanted, Parts parts) {
  Totals totals(wanted, wanted != 0 && (parts.min || parts.max));
  for (const KeyBox& whole : region.boxes()) {
    for (const Run& run : forest_.runs()) {
      if (const std::optional<KeyBox> box = clip_to(run, whole)) add_live_totals(run, *box, parts, totals);
    }
    if (forest_.loose_leaf() != nullptr) rows_.add_totals(forest_.loose_leaf(), whole, totals);
  }
  return totals;
}

void Planner::report(ReadCost* cost) const {
  if (cost == nullptr) return;
  cost->row_tree_searches += cost_.row_tree_searches;
  cost->range_tree_searches += cost_.range_tree_searches;
  cost->rollup_searches += cost_.rollup_searches;
  cost->pages_read += cost_.pages_read + rows_.pages_read() + gone_.pages_read() + planes_.pages_read();
}

}  // namespace rangefold
