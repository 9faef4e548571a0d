#include <fmt/format.h>

#include <algorithm>

#include "ours/reading.hpp"
#include "suites/suites.hpp"

namespace bench {
namespace {

using rangefold::Plan;

/// Counts, or sums if the dataset has values.
void compare_plans(Workbench& bench, const std::string& title, Dataset& dataset, std::size_t window_count) {
  const bool is_sum = !dataset.table().values.empty();
  const std::filesystem::path index = dataset.index();
  std::vector<Cells> rows;
  std::vector<Score> scores;
  for (const double percent : {0.001, 0.01, 0.1, 1.0, 10.0, 50.0, 90.0}) {
    const Windows windows = cube_windows(dataset.table().dimensions(), window_count, percent / 100);
    const Workload workload =
        is_sum ? dataset.oracle().value_sums(windows) : dataset.oracle().counts(windows);
    const Reader reader(index, workload);
    const auto planned = [&](std::string_view name, Plan plan) {
      return bounded_by_time(is_sum ? reader.sum(name, {.plan = plan}) : reader.count(name, {.plan = plan}));
    };
    // Untimed, so that no plan's share of the boxes is cut short by the first touch of its pages.
    verify(workload, planned("the planner", Plan::automatic));
    const Timings times = race(
        workload,
        {planned("the planner", Plan::automatic), planned("rows", Plan::rows), planned("tree", Plan::tree)},
        {.round_seconds = 0.06, .cpu_time = bench.settings().cpu_time});

    const Timing& chosen = times.all[0];
    const Timing& best = std::ranges::min(times.all[1], times.all[2], {}, &Timing::seconds);
    const double ratio = chosen.seconds / best.seconds;
    rows.push_back({fmt::format("{}% of the rows", percent), show_seconds(chosen.seconds),
                    show_seconds(times.all[1].seconds), show_seconds(times.all[2].seconds),
                    show_number(ratio) + "×"});
    scores.push_back(
        {fmt::format("Planner, {}, time at its worst ({}%)", title, percent), show_seconds(chosen.seconds),
         fmt::format("`--plan {}`: {}", best.name, show_seconds(best.seconds)), ratio, at_most({1.3})});
  }
  print_table({title, "Planner", "`--plan rows`", "`--plan tree`", "Against the faster"}, rows);
  bench.scores().add(*std::ranges::max_element(scores, {}, [](const Score& score) { return *score.figure; }));
}

}  // namespace

void planner(Workbench& bench) {
  compare_plans(bench, "2-D count", bench.uniform(), 20'000);
  compare_plans(bench, "2-D sum", bench.uniform_with_values(), 10'000);
  compare_plans(bench, "3-D count", bench.uniform_3d(), 4'000);
}

}  // namespace bench
