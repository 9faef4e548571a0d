#pragma once

#include <algorithm>
#include <numeric>
#include <span>
#include <vector>

#include "kernels/word.hpp"
#include "sort/sieve.hpp"

namespace rangefold {

/// Bounded balance for a wide node: each child keeps 0.25 to 1.4 of the share that BUILD gave it.
struct Share {
  RowCount rows = 0;

  [[nodiscard]] bool admits(RowCount weight) const {
    return weight > rows / 4 && weight <= rows + 2 * rows / 5 + 1;
  }
  /// Children that are rebuilt together must weigh this much, so that they are not rebuilt again at once.
  [[nodiscard]] RowCount least_rebuilt() const { return rows / 2 + 1; }
  [[nodiscard]] std::size_t parts_for(RowCount weight) const {
    const RowCount most = rows + rows / 5;
    return (weight + most - 1) / most;
  }
};

/// Children [begin, end) of a node.
struct ChildGroup {
  std::size_t begin;
  std::size_t end;

  bool operator==(const ChildGroup&) const = default;
};

[[nodiscard]] inline RowCount weight_of(std::span<const RowCount> weights, ChildGroup group) {
  return std::accumulate(weights.data() + group.begin, weights.data() + group.end, RowCount{0});
}

/// The smallest groups of neighbours to rebuild so that no strained child is left and each group weighs at
/// least `least`, if the node does.
[[nodiscard]] std::vector<ChildGroup> groups_to_rebuild(std::span<const RowCount> weights,
                                                        const std::vector<bool>& strained, RowCount least);

/// The child whose range holds `key`. Each child's range starts at its entry in `firsts`, but for the
/// first's.
[[nodiscard]] inline unsigned child_for(std::span<const SortKey> firsts, SortKey key) {
  std::size_t child = 0;
  for (std::size_t count = firsts.size(); count > 1; count -= count / 2) {
    child += count / 2 * static_cast<std::size_t>(is_at_least(key, firsts[child + count / 2]));
  }
  return child;
}

/// `first`, and then the keys that cut the records into `parts` nearly equal parts.
[[nodiscard]] inline std::vector<SortKey> even_firsts(SortKey first, const Spool& records, SortOrder order,
                                                      std::size_t parts) {
  std::vector<SortKey> firsts = quantiles(records, order, parts);
  firsts.insert(firsts.begin(), first);
  return firsts;
}

}  // namespace rangefold
