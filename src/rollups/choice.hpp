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
  double most_bytes = 0;  ///< For all of them together.
  Slabs slabs;
  /// Whether a range tree on all keys would not be worth its space beside them.
  bool replaces_trees = false;
};

/// `larger_run` is the size of the index's largest other run, or 0.
[[nodiscard]] RollupChoice choose_rollups(const RowTreeSpec& spec, const Spool& rows, RowCount larger_run);

}  // namespace rangefold
