#include "ours/reading.hpp"
#include "peers/scan.hpp"
#include "suites/suites.hpp"

namespace bench {

void sums(Workbench& bench) {
  Dataset& dataset = bench.uniform_with_values();
  const Table& table = dataset.table();
  const Workload workload = with_fair_prefixes(dataset.oracle().value_sums(wide_windows(table, 50'000)));
  const Reader reader(dataset.index(), workload);

  std::vector contenders = {reader.sum()};
  if (bench.settings().wants(Peer::kd_tree)) {
    const auto sum = [&tree = dataset.kd_tree()](const Window& window) { return tree.sum(window); };
    contenders.push_back(for_each_window(name_of(Peer::kd_tree), workload, sum));
  }
  if (bench.settings().wants(Peer::scan)) {
    const auto sum = [&](const Window& window) { return scan_sum(filters_on(table, window), table.values); };
    contenders.push_back(for_each_window(name_of(Peer::scan), workload, sum));
    // One long chain of additions need not stay within the tolerance.
    contenders.back().may_err = true;
  }
  const Timings times = bench.compare("Wide 2-D sum", workload, contenders);
  bench.scores().add("Wide 2-D sum", times[ours], times[name_of(Peer::kd_tree)], at_least({6, 10}));
}

}  // namespace bench
