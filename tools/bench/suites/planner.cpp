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
  std::vector<Line> lines;
  for (const double percent : {0.001, 0.01, 0.1, 1.0, 10.0, 50.0, 90.0}) {
    const Windows windows =
        cube_windows(dataset.table().dimensions(), window_count, percent / 100, bench.settings().seed);
    const Workload workload =
        is_sum ? dataset.oracle().value_sums(windows) : dataset.oracle().counts(windows);
    const Reader reader(index, workload);
    const auto planned = [&](std::string_view name, Plan plan) {
      return bounded_by_time(is_sum ? reader.sum(name, {.plan = plan}) : reader.count(name, {.plan = plan}));
    };
    // Untimed, so that no plan's share of the boxes is cut short by the first touch of its pages.
    verify(workload, planned("the planner", Plan::automatic));
    const std::vector<Timing> times = race(
        workload,
        {planned("the planner", Plan::automatic), planned("rows", Plan::rows), planned("tree", Plan::tree)},
        0.06);
    lines.push_back(
        {{title, fmt::format("{}% of the rows", percent)},
         {"Planner", show_seconds(times[0].seconds)},
         {"`--plan rows`", show_seconds(times[1].seconds)},
         {"`--plan tree`", show_seconds(times[2].seconds)},
         {"Over the faster", show_ratio(times[0].seconds / std::min(times[1].seconds, times[2].seconds))}});
  }
  print_lines(lines);
}

}  // namespace

void planner(Workbench& bench) {
  compare_plans(bench, "2-D count", bench.uniform(), 20'000);
  compare_plans(bench, "2-D sum", bench.uniform_with_values(), 10'000);
  compare_plans(bench, "3-D count", bench.uniform_3d(), 4'000);
}

}  // namespace bench
