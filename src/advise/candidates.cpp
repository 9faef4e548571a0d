#include "advise/candidates.hpp"

#include <algorithm>
#include <limits>
#include <map>
#include <set>

#include "table/list.hpp"

namespace rangefold::advising {
namespace {

using Keys = std::vector<std::string>;

/// Each key past these multiplies a tree's size, and a fourth already leaves it no faster than the rows.
constexpr std::size_t max_tree_keys = 3;
/// Fanout and overlap shape only the keys before the last two.
constexpr std::size_t cascaded_keys = 2;
constexpr std::size_t max_trees = 3;
constexpr double about_as_fast = 1.25;
constexpr double about_as_small = 1.1;

/// The columns of the keys that a box restricts.
std::set<std::size_t> columns_restricted(const Schema& schema, const Box& box) {
  std::set<std::size_t> columns;
  for (const auto& list : detail::lists_of(box)) columns.insert(schema.keys()[list->key]);
  for (const detail::Condition& condition : detail::conditions_of(box)) {
    if (condition.on_interval) {
      const Dimension& interval = schema.dimensions()[condition.index];
      columns.insert({interval.low_column, interval.high_column});
    } else {
      columns.insert(schema.keys()[condition.index]);
    }
  }
  return columns;
}

/// The sets of keys that boxes restrict together and that one tree can cover, the most frequent first.
std::vector<Keys> common_key_sets(const Schema& schema, std::span<const Box> boxes) {
  std::map<Keys, std::size_t> uses;
  for (const Box& box : boxes) {
    const std::set<std::size_t> columns = columns_restricted(schema, box);
    Keys keys;
    for (const std::size_t column : schema.keys()) {
      if (columns.contains(column)) keys.push_back(schema.columns()[column].name);
    }
    if (!keys.empty() && keys.size() <= max_tree_keys) ++uses[keys];
  }
  std::vector<Keys> sets;
  sets.reserve(uses.size());
  for (const auto& [keys, count] : uses) sets.push_back(keys);
  std::ranges::stable_sort(sets, std::greater(), [&](const Keys& keys) { return uses.at(keys); });
  if (sets.size() > max_trees) sets.resize(max_trees);
  return sets;
}

/// Bentley and Friedman's projection: a tree of its own for each key.
std::vector<Keys> projection(const Schema& schema) {
  std::vector<Keys> trees;
  for (const std::size_t column : schema.keys()) trees.push_back({schema.columns()[column].name});
  return trees;
}

}  // namespace

std::vector<Layout> cluster_candidates() {
  std::vector<Layout> layouts;
  for (const Cluster cluster :
       {Cluster::kd, Cluster::trie, Cluster::quad, Cluster::cells, Cluster::sorted, Cluster::none}) {
    layouts.push_back({.cluster = cluster, .trees = std::vector<Keys>()});
  }
  return layouts;
}

std::vector<Layout> tree_candidates(const Schema& schema, std::span<const Box> boxes, Cluster cluster) {
  std::vector<Layout> layouts{{}, {.cluster = cluster}, {.cluster = cluster, .trees = projection(schema)}};
  const std::vector<Keys> common = common_key_sets(schema, boxes);
  if (common.empty()) return layouts;

  const std::vector<Keys> commonest{common.front()};
  layouts.push_back({.cluster = cluster, .trees = commonest});
  layouts.push_back({.cluster = cluster, .trees = common});
  if (!schema.values().empty()) layouts.push_back({.cluster = cluster, .trees = commonest, .sums = Keys()});
  if (common.front().size() > cascaded_keys) {
    layouts.push_back({.cluster = cluster, .trees = commonest, .fanout = 2});
    layouts.push_back({.cluster = cluster, .trees = commonest, .fanout = 32});
    layouts.push_back({.cluster = cluster, .trees = commonest, .fanout = 4, .overlap = true});
  }
  return layouts;
}

const Trial& best_of(std::span<const Trial> trials) {
  const auto seconds = [](const Trial& trial) { return trial.count_seconds + trial.sum_seconds; };
  const double fastest = seconds(*std::ranges::min_element(trials, {}, seconds));
  const auto is_fast = [&](const Trial& trial) { return seconds(trial) <= fastest * about_as_fast; };

  std::uint64_t smallest = std::numeric_limits<std::uint64_t>::max();
  for (const Trial& trial : trials) {
    if (is_fast(trial)) smallest = std::min(smallest, trial.size_bytes);
  }
  return *std::ranges::find_if(trials, [&](const Trial& trial) {
    return is_fast(trial) &&
           static_cast<double>(trial.size_bytes) <= static_cast<double>(smallest) * about_as_small;
  });
}

}  // namespace rangefold::advising
