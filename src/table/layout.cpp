#include "table/layout.hpp"

#include <fmt/format.h>

#include "rangefold/text.hpp"
#include "table/lookup.hpp"

namespace rangefold {

namespace {

using Names = std::vector<std::string>;

constexpr std::array<std::string_view, 6> cluster_names{"kd", "trie", "quad", "cells", "sorted", "none"};
constexpr std::array<std::string_view, 3> rollups_names{"none", "beside_trees", "instead_of_trees"};
constexpr std::size_t max_trees = 32;

[[noreturn]] void refuse_layout(const std::string& message) {
  throw Error(ErrorCode::invalid_argument, message);
}

std::vector<Names> default_trees(const Schema& schema, Cluster cluster) {
  const auto name = [&](std::size_t column) { return schema.columns()[column].name; };
  const std::vector<Dimension>& sides = schema.dimensions();
  // On one key, a row tree that splits at medians is the range tree already.
  if (schema.keys().size() == 1 && (cluster == Cluster::kd || cluster == Cluster::sorted)) return {};
  std::vector<Names> trees;
  if (schema.keys().size() <= 3) {
    trees.emplace_back();
    for (const std::size_t column : schema.keys()) trees.back().push_back(name(column));
  } else if (sides.size() == 2 && sides[0].is_interval() && sides[1].is_interval()) {
    // One for each corner: the planner counts intersections by adding and subtracting them.
    for (const std::size_t x : {sides[0].low_column, sides[0].high_column}) {
      for (const std::size_t y : {sides[1].low_column, sides[1].high_column})
        trees.push_back({name(x), name(y)});
    }
  }
  return trees;
}

void add_once(Names& names, const std::string& name, std::string_view list) {
  if (std::ranges::find(names, name) != names.end()) {
    refuse_layout(fmt::format("{} is named twice in {}", excerpt(name), list));
  }
  names.push_back(name);
}

Names resolve_tree(const Schema& schema, const Names& asked) {
  if (asked.empty()) refuse_layout("a range tree needs at least one key");
  std::vector<std::string_view> known;
  for (const std::size_t column : schema.keys()) known.emplace_back(schema.columns()[column].name);
  std::vector<const Dimension*> intervals;
  for (const Dimension& dimension : schema.dimensions()) {
    if (!dimension.is_interval()) continue;
    known.emplace_back(dimension.name);
    intervals.push_back(&dimension);
  }
  Names keys;
  for (const std::string& name : asked) {
    const std::size_t found = look_up("key", name, known.size(), [&](std::size_t at) { return known[at]; });
    if (found < schema.keys().size()) {
      add_once(keys, std::string(known[found]), "one range tree");
      continue;
    }
    const Dimension& interval = *intervals[found - schema.keys().size()];
    add_once(keys, schema.columns()[interval.low_column].name, "one range tree");
    add_once(keys, schema.columns()[interval.high_column].name, "one range tree");
  }
  return keys;
}

}  // namespace

std::string_view name_of(Cluster cluster) {
  return cluster_names.at(static_cast<std::size_t>(cluster));
}

Cluster cluster_named(std::string_view name) {
  return Cluster(
      look_up("cluster rule", name, cluster_names.size(), [](std::size_t at) { return cluster_names[at]; }));
}

std::string_view name_of(Rollups rollups) {
  return rollups_names.at(static_cast<std::size_t>(rollups));
}

Rollups rollups_named(std::string_view name) {
  return Rollups(look_up("choice of rollups", name, rollups_names.size(),
                         [](std::size_t at) { return rollups_names[at]; }));
}

Layout LayoutChanges::applied_to(Layout layout) const {
  layout.cluster = cluster.value_or(layout.cluster);
  if (trees) {
    layout.trees = *trees;
    layout.rollups.reset();
  }
  if (rollups) layout.rollups = rollups;
  if (sums) layout.sums = *sums;
  layout.fanout = fanout.value_or(layout.fanout);
  layout.overlap = overlap.value_or(layout.overlap);
  return layout;
}

Layout resolve_layout(const Schema& schema, Layout layout) {
  if (static_cast<std::size_t>(layout.cluster) >= cluster_names.size())
    refuse_layout("there is no such cluster rule");
  const unsigned widest = layout.overlap ? 16 : 64;
  if (layout.fanout < 2 || layout.fanout > widest) {
    refuse_layout(fmt::format("the fanout must be from 2 to {}{}, not {}", widest,
                              layout.overlap ? " with overlap" : "", layout.fanout));
  }
  if (layout.node_size != 0 && (layout.node_size < 4 || layout.node_size > 4096)) {
    refuse_layout(fmt::format("the node size must be 0 or from 4 to 4096, not {}", layout.node_size));
  }

  // On one key, the row tree's own summaries do what a rollup would.
  if (!layout.rollups && schema.keys().size() == 1) layout.rollups = Rollups::none;
  if (!layout.rollups) {
    layout.rollups = !layout.trees           ? Rollups::instead_of_trees
                     : layout.trees->empty() ? Rollups::none
                                             : Rollups::beside_trees;
  }
  if (*layout.rollups > Rollups::instead_of_trees) refuse_layout("there is no such choice of rollups");

  std::vector<Names> trees;
  for (const Names& asked : layout.trees.value_or(default_trees(schema, layout.cluster))) {
    Names keys = resolve_tree(schema, asked);
    if (std::ranges::find(trees, keys) == trees.end()) trees.push_back(std::move(keys));
  }
  if (trees.size() > max_trees) refuse_layout(fmt::format("the limit is {} range trees", max_trees));
  layout.trees = std::move(trees);

  const auto value_name = [&](std::size_t value) { return schema.columns()[schema.values()[value]].name; };
  Names sums;
  if (layout.sums) {
    for (const std::string& name : *layout.sums)
      add_once(sums, value_name(schema.value_index(name)), "the sums");
  } else {
    while (sums.size() < std::min<std::size_t>(2, schema.values().size()))
      sums.push_back(value_name(sums.size()));
  }
  layout.sums = std::move(sums);
  return layout;
}

}  // namespace rangefold
