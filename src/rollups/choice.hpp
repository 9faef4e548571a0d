#pragma once

#include <vector>

#include "rollups/rollup_list.hpp"

namespace rangefold {

/// The rollups that some rows should get, going by a sample. A key is *continuous* if it has too many
/// distinct words for a rollup of its own.
struct RollupChoice {
  /// Without pages, and with their tuples estimated.
  std::vector<Rollup> rollups;
  /// One that turns out to have more is not kept.
  RowCount most_tuples = 0;
  std::uint32_t slab_keys = 0;
  std::vector<std::vector<Word>> slabs;  ///< For each of `slab_keys`.
  /// Whether a range tree on all keys would not be worth its space beside them.
  bool replaces_trees = false;
};

[[nodiscard]] RollupChoice choose_rollups(const RowTreeSpec& spec, const Spool& rows);
/// For the rows of a row tree.
[[nodiscard]] RollupChoice choose_rollups(const Pages& pages, const RowTreeSpec& spec, const Subtree& rows);

/// The spec with its top splits on the keys that have slabs, so that the part of a slab that a question cuts
/// off lies in few leaves.
[[nodiscard]] RowTreeSpec led_by(RowTreeSpec spec, std::uint32_t slab_keys, RowCount rows);

}  // namespace rangefold
