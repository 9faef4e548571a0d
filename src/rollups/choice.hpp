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

/// Every set of keys counts as a possible question, and its tuples are estimated from a sample. The limits:
///
/// - A run needs 16,384 rows and two keys, of which one has few values. A key with more than 4,096 values,
///   and more than one for 256 rows, is *continuous*.
/// - Continuous keys get slabs, if there are at most three. With none, the key with the most values gets
///   them, if it has four values for each slab.
/// - A rollup has at most one tuple for 12 rows, and is dropped if it turns out to have twice that. A run
///   much smaller than the largest gets up to three times the tuples and bytes for each row.
/// - From 32,768 rows on, rollups replace the default range tree on three keys of which at most one is
///   continuous, and that on two keys with at most 4,096 tuples.
///
/// `larger_run` is the size of the index's largest other run, or 0.
[[nodiscard]] RollupChoice choose_rollups(const RowTreeSpec& spec, const Spool& rows, RowCount larger_run);

}  // namespace rangefold
