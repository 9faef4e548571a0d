#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "rollups/rollup_list.hpp"

namespace rangefold {

/// A count or a summary is a question with no keys, whose rows make one group.
struct RollupQuestion {
  std::span<const GroupKey> keys = {};
  std::span<const unsigned> values = {};
  bool wants_extremes = false;
  std::size_t memory_bytes = std::numeric_limits<std::size_t>::max();  ///< For the groups.
  double most_pages = any_pages;  ///< It is not begun if it would take longer than so many leaves do.
};

/// Takes a group: a label for each key, its rows, and a summary for each value.
using GroupVisitor = std::function<void(std::span<const Word>, RowCount, std::span<const ValueSummary>)>;

/// Answers as much of a box as one run's rollups can, from the smallest that have its keys. Returns the boxes
/// that are left for the row tree, which are parts of slabs; or nothing, and then it has visited no group.
[[nodiscard]] std::optional<std::vector<KeyBox>> search_rollups(const RunRollups& run, const KeyBox& box,
                                                                const RollupQuestion& question,
                                                                const GroupVisitor& visit, ReadCost& cost);

}  // namespace rangefold
