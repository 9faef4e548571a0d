#include "range_tree/balance.hpp"

namespace rangefold {

std::vector<ChildRange> runs_to_rebuild(std::span<const RowCount> weights, const std::vector<bool>& strained,
                                        RowCount least) {
  std::vector<ChildRange> runs;
  for (std::size_t child = 0; child < weights.size(); ++child) {
    if (!strained[child]) continue;
    ChildRange run{child, child + 1};
    while (run.last < weights.size() && (strained[run.last] || weight_of(weights, run) < least)) ++run.last;
    if (weight_of(weights, run) < least && run.first > 0) --run.first;
    if (!runs.empty() && runs.back().last >= run.first) {
      runs.back().last = run.last;
    } else {
      runs.push_back(run);
    }
    child = run.last - 1;
  }
  return runs;
}

}  // namespace rangefold
