/// The comparison in Bentley and Friedman's "Data Structures for Range Searching" (1979), in pages and bytes.

#include <fmt/format.h>

#include <algorithm>

#include "measure/statistics.hpp"
#include "ours/reading.hpp"
#include "suites/suites.hpp"
#include "system/files.hpp"

namespace bench {
namespace {

using rangefold::Cluster;
using rangefold::Plan;
using Trees = std::vector<std::vector<std::string>>;

struct Structure {
  std::string name;
  rangefold::Layout layout;

  /// At each number of rows.
  Numbers wide_pages = {};
  Numbers small_pages = {};
  /// At the last.
  double bytes_a_row = 0;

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

double checked_pages(const std::filesystem::path& index, const Workload& workload, Plan plan) {
  const Reader reader(index, workload);
  verify(workload, reader.count(ours, {.plan = plan}));
  return reader.pages_a_count(plan);
}

void measure_structures(Workbench& bench, const Table& table, std::vector<Structure>& structures) {
  constexpr std::size_t window_count = 500;
  constexpr double small_matches = 100;
  const auto rows = static_cast<double>(table.size());
  const BlockScan oracle(table);
  const std::uint64_t seed = bench.settings().seed;
  const Workload wide = oracle.counts(wide_windows(table, window_count, seed));
  const Workload small =
      oracle.counts(cube_windows(table.dimensions(), window_count, small_matches / rows, seed));
  for (Structure& structure : structures) {
    const std::filesystem::path index = bench.folder().fresh("structure.rf");
    build_index(index, table, {.layout = structure.layout});
    structure.bytes_a_row = static_cast<double>(disk_bytes(index)) / rows;
    structure.wide_pages.push_back(checked_pages(index, wide, structure.plan()));
    structure.small_pages.push_back(checked_pages(index, small, structure.plan()));
  }
}

}  // namespace

void survey_structures(Workbench& bench) {
  // The smallest table must have many more rows than a small box.
  const std::size_t largest = std::max<std::size_t>(bench.settings().rows / 10, 100'000);
  const Numbers sizes = {std::floor(largest / 100.0), std::floor(largest / 10.0),
                         static_cast<double>(largest)};
  print_paragraph(
      fmt::format("The pages that a count visits among {} uniform rows, and their exponent from {} rows on.",
                  show_count(sizes.back()), show_count(sizes.front())));
  const auto show_pages = [&](const Numbers& pages) {
    return fmt::format("{} ({:.2f})", show_number(pages.back()), fitted_exponent(sizes, pages));
  };
  for (const std::size_t dimensions : {2, 3}) {
    std::vector<Structure> structures = structures_in(dimensions);
    for (const double rows : sizes) {
      measure_structures(bench, uniform_points(dimensions, static_cast<std::size_t>(rows)), structures);
    }
    std::vector<Line> lines;
    lines.reserve(structures.size());
    for (const Structure& structure : structures) {
      lines.push_back({{fmt::format("{} keys", dimensions), structure.name},
                       {"Wide", show_pages(structure.wide_pages)},
                       {"Small", show_pages(structure.small_pages)},
                       {"Bytes a row", show_number(structure.bytes_a_row)}});
    }
    print_lines(lines);
  }
}

}  // namespace bench
