#pragma once

#include <vector>

#include "rollups/rollup_list.hpp"

namespace rangefold {

/// The rollups that some rows should get, going by a sample.
struct RollupChoice {
  /// Without pages, and with their tuples estimated.
  std::vector<Rollup> rollups;
  /// One that turns out to have more is not kept.
  RowCount most_tuples = 0;
  Slabs slabs;
  /// Whether a range tree on all keys would not be worth its space beside them.
  bool replaces_trees = false;
};

[[nodiscard]] RollupChoice choose_rollups(const RowTreeSpec& spec, const Spool& rows);
/// For the rows of a row tree.
[[nodiscard]] RollupChoice choose_rollups(const Pages& pages, const RowTreeSpec& spec, const Subtree& rows);

}  // namespace rangefold
