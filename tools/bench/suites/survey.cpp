/// The comparison in Bentley and Friedman's "Data Structures for Range Searching" (1979), measured.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "measure/statistics.hpp"
#include "ours/reading.hpp"
#include "suites/suites.hpp"
#include "system/files.hpp"

namespace bench {
namespace {

using rangefold::Cluster;
using rangefold::Plan;
using Trees = std::vector<std::vector<std::string>>;

/// A cost at each number of rows.
struct Series {
  Numbers costs;
  std::string (*show)(double);
};

struct Structure {
  std::string name;
  rangefold::Layout layout;

  Series build{{}, show_seconds};
  Series bytes{{}, show_number};
  Series wide_pages{{}, show_number};
  Series wide_seconds{{}, show_seconds};
  Series small_pages{{}, show_number};
  Series small_seconds{{}, show_seconds};

  [[nodiscard]] Plan plan() const { return layout.trees->empty() ? Plan::rows : Plan::tree; }
};

std::vector<Structure> structures_in(std::size_t dimensions) {
  Trees on_each_key;
  Trees on_all_keys(1);
  for (std::size_t dimension = 0; dimension < dimensions; ++dimension) {
    on_each_key.push_back({key_name(dimension)});
    on_all_keys[0].push_back(key_name(dimension));
  }
  std::vector<Structure> structures = {
      {"Sequential scan", {.cluster = Cluster::none, .trees = Trees()}},
      {"Sorted file", {.cluster = Cluster::sorted, .trees = Trees()}},
      {"Projection", {.cluster = Cluster::none, .trees = on_each_key}},
      {"Cells", {.cluster = Cluster::cells, .trees = Trees()}},
      {"k-d tree", {.cluster = Cluster::kd, .trees = Trees()}},
      {"Quad tree", {.cluster = Cluster::quad, .trees = Trees()}},
      {"Range tree", {.trees = on_all_keys, .fanout = 2}},
  };
  // Fanout and overlap apply to the keys before the last two.
  if (dimensions > 2) {
    structures.push_back({"Non-overlapping k-range", {.trees = on_all_keys, .fanout = 8}});
    structures.push_back({"Overlapping k-range", {.trees = on_all_keys, .fanout = 8, .overlap = true}});
  }
  return structures;
}

void measure_counts(const std::filesystem::path& index, const Workload& workload, Plan plan, Series& pages,
                    Series& seconds) {
  const Reader reader(index, workload);
  pages.costs.push_back(reader.pages_a_count(plan));
  const Contender contender = bounded_by_time(reader.count(ours, {.plan = plan}));
  seconds.costs.push_back(
      race(workload, {contender}, {.round_seconds = 0.02, .cpu_time = true}).all[0].seconds);
}

void measure_structures(Workbench& bench, const Table& table, std::vector<Structure>& structures) {
  constexpr std::size_t window_count = 500;
  constexpr double small_matches = 100;
  const auto rows = static_cast<double>(table.size());
  const BlockScan oracle(table);
  const Workload wide = with_fair_prefixes(oracle.counts(wide_windows(table, window_count)));
  const Workload small = oracle.counts(cube_windows(table.dimensions(), window_count, small_matches / rows));
  for (Structure& structure : structures) {
    const std::filesystem::path index = bench.folder().fresh("structure.rf");
    const rangefold::BuildOptions options{.layout = structure.layout, .resources = {.threads = 1}};
    structure.build.costs.push_back(time_of([&] { build_index(index, table, options); }).cpu);
    structure.bytes.costs.push_back(static_cast<double>(disk_bytes(index)) / rows);
    measure_counts(index, wide, structure.plan(), structure.wide_pages, structure.wide_seconds);
    measure_counts(index, small, structure.plan(), structure.small_pages, structure.small_seconds);
  }
}

std::string show_series(const Series& series) {
  Cells shown;
  for (const double cost : series.costs) shown.push_back(series.show(cost));
  return fmt::format("{}", fmt::join(shown, " / "));
}

void print_structures(const std::string& title, const Numbers& sizes,
                      const std::vector<Structure>& structures) {
  const auto exponent = [&](const Series& series) {
    return fmt::format("{:.2f}", fitted_exponent(sizes, series.costs));
  };
  std::vector<Cells> costs;
  std::vector<Cells> counts;
  for (const Structure& structure : structures) {
    costs.push_back({structure.name, show_series(structure.build), exponent(structure.build),
                     show_series(structure.bytes)});
    counts.push_back({structure.name, show_series(structure.wide_pages), exponent(structure.wide_pages),
                      show_series(structure.wide_seconds), show_series(structure.small_pages),
                      exponent(structure.small_pages), show_series(structure.small_seconds)});
  }
  print_table({title, "Build", "Exponent", "Bytes a row"}, costs);
  print_table({title, "Wide: pages", "Exponent", "Time", "Small: pages", "Exponent", "Time"}, counts);
}

}  // namespace

void survey_structures(Workbench& bench) {
  const std::size_t largest = bench.settings().rows / 10;
  const Numbers sizes = {std::floor(largest / 100.0), std::floor(largest / 10.0),
                         static_cast<double>(largest)};
  print_paragraph(fmt::format("Each cell is for {} uniform rows. Times are CPU time on one thread.",
                              show_series({sizes, show_count})));
  for (const std::size_t dimensions : {2, 3}) {
    std::vector<Structure> structures = structures_in(dimensions);
    for (const double rows : sizes) {
      measure_structures(bench, uniform_points(dimensions, static_cast<std::size_t>(rows)), structures);
    }
    print_structures(fmt::format("{} keys", dimensions), sizes, structures);
  }
}

}  // namespace bench
