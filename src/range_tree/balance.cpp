#include "range_tree/balance.hpp"

namespace rangefold {

std::vector<ChildGroup> groups_to_rebuild(std::span<const RowCount> weights,
                                          const std::vector<bool>& strained, RowCount least) {
  std::vector<ChildGroup> groups;
  for (std::size_t child = 0; child < weights.size(); ++child) {
    if (!strained[child]) continue;
    ChildGroup group{child, child + 1};
    while (group.end < weights.size() && (strained[group.end] || weight_of(weights, group) < least))
      ++group.end;
    if (weight_of(weights, group) < least && group.begin > 0) --group.begin;
    if (!groups.empty() && groups.back().end >= group.begin) {
      groups.back().end = group.end;
    } else {
      groups.push_back(group);
    }
    child = group.end - 1;
  }
  return groups;
}

}  // namespace rangefold
