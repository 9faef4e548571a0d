#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "data/lattice.hpp"
#include "ours/reading.hpp"
#include "suites/suites.hpp"
#include "system/files.hpp"
#include "system/machine.hpp"

namespace bench {
namespace {

using LatticeIndex = Workbench::LatticeIndex;

/// The least size of the huge index over the RAM, at the standard number of rows.
constexpr double huge_share_of_ram = 1.1;

void print_builds(const std::vector<LatticeIndex>& indexes) {
  std::vector<Line> lines;
  lines.reserve(indexes.size());
  for (const auto& [build, cost] : indexes) {
    lines.push_back({{"Lattice rows", show_count(build.rows)},
                     {"Budget", show_bytes(build.budget_bytes)},
                     {"`RLIMIT_DATA`", show_bytes(build.limit_bytes())},
                     {"Peak private memory", show_bytes(cost.peak_private_bytes)},
                     {"Time", show_seconds(cost.elapsed.wall)},
                     {"Size", show_bytes(disk_bytes(build.path))}});
  }
  print_paragraph(
      "Each is built once, on all cores, in a process of its own that makes the rows as it goes.");
  print_lines(lines);
}

/// Going by the size of a smaller index. A larger one takes no fewer bytes a row.
std::uint64_t rows_to_outgrow_ram(Workbench& bench) {
  const LatticeBuild& sample = bench.lattice_index(bench.settings().rows).build;
  const double wanted_bytes =
      huge_share_of_ram * static_cast<double>(ram_bytes()) * sample.rows / standard_rows;
  const double needed_bytes = 2 * wanted_bytes;
  if (static_cast<double>(std::filesystem::space(bench.folder().scratch()).available) < needed_bytes) {
    throw std::runtime_error("the index and its spill files need " + show_bytes(needed_bytes) +
                             " of free disk");
  }
  return static_cast<std::uint64_t>(std::ceil(wanted_bytes / disk_bytes(sample.path))) * sample.rows;
}

}  // namespace

void memory_budget(Workbench& bench) {
  const std::uint64_t rows = bench.settings().rows;
  const LatticeBuild ample_build{bench.folder().fresh("ample.rf"), rows,
                                 std::max(ram_bytes() / 2, tight_budget_bytes)};
  const LatticeIndex ample{ample_build, ample_build.build_in_child()};
  const LatticeIndex& small = bench.lattice_index(rows);
  const LatticeIndex& large = bench.lattice_index(rows * 10);
  for (const LatticeIndex* index : {&ample, &small, &large}) {
    verify_counts(index->build.path, Lattice(index->build.rows).wide_counts(2'000, bench.settings().seed));
  }
  print_builds({ample, small, large});
  std::filesystem::remove_all(ample_build.path);
}

void larger_than_ram(Workbench& bench) {
  const std::uint64_t rows = rows_to_outgrow_ram(bench);
  const LatticeBuild build{bench.folder().fresh("huge.rf"), rows, rangefold::Resources().memory_bytes};
  print_progress(fmt::format("building {} rows", show_count(rows)));
  print_builds({{build, build.build_in_child()}});
  print_paragraph(fmt::format("The index is {}× the RAM.",
                              show_number(static_cast<double>(disk_bytes(build.path)) / ram_bytes())));

  drop_from_page_cache(build.path);
  {
    const Workload workload = Lattice(rows).wide_counts(10'000, bench.settings().seed);
    const Reader reader(build.path, workload);
    const auto pass = [&] {
      return show_seconds(verify(workload, reader.count()).wall / workload.answers.size());
    };
    const std::string first = pass();
    const std::string second = pass();
    print_lines({{{"Wide counts", show_count(workload.answers.size())},
                  {"From an empty page cache", first},
                  {"Again", second},
                  {"Pages visited", show_number(reader.pages_a_count())}}});
  }
  std::filesystem::remove_all(build.path);
}

}  // namespace bench
