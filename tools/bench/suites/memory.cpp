#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "data/lattice.hpp"
#include "ours/reading.hpp"
#include "suites/suites.hpp"
#include "system/files.hpp"
#include "system/machine.hpp"

namespace bench {
namespace {

using LatticeIndex = Workbench::LatticeIndex;

void print_builds(Workbench& bench, const std::vector<LatticeIndex>& indexes) {
  std::vector<Cells> rows;
  rows.reserve(indexes.size());
  for (const auto& [build, cost] : indexes) {
    rows.push_back({show_count(build.rows), show_bytes(build.budget_bytes), show_bytes(build.limit_bytes()),
                    show_bytes(cost.peak_private_bytes), show_seconds(bench.seconds(cost.elapsed)),
                    show_bytes(disk_bytes(build.path))});
  }
  print_paragraph(
      "Each build runs once, on all cores, in a process of its own that makes the rows as it goes.");
  print_table({"Lattice rows", "Budget", "`RLIMIT_DATA`", "Peak private memory", "Time", "Size"}, rows);
}

/// A fifth more than fill the RAM, going by a smaller index.
std::uint64_t rows_to_outgrow_ram(Workbench& bench) {
  const LatticeBuild& sample = bench.lattice_index(bench.settings().rows).build;
  const double wanted_bytes = 1.2 * static_cast<double>(ram_bytes());
  const double needed_bytes = 2 * wanted_bytes;
  if (static_cast<double>(std::filesystem::space(bench.folder().scratch()).available) < needed_bytes) {
    throw std::runtime_error("the index and its spill files need " + show_bytes(needed_bytes) +
                             " of free disk");
  }
  const auto rows = static_cast<std::uint64_t>(wanted_bytes / disk_bytes(sample.path) * sample.rows);
  return (rows / sample.rows + 1) * sample.rows;
}

}  // namespace

void memory_budget(Workbench& bench) {
  const std::uint64_t rows = bench.settings().rows;
  const LatticeBuild ample_build{bench.folder().fresh("ample.rf"), rows,
                                 std::max(ram_bytes() / 2, tight_budget_bytes)};
  const LatticeIndex ample{ample_build, ample_build.run_in_child()};
  const LatticeIndex& small = bench.lattice_index(rows);
  const LatticeIndex& large = bench.lattice_index(rows * 10);
  for (const LatticeIndex* index : {&ample, &small, &large}) {
    verify_counts(index->build.path, Lattice(index->build.rows).wide_counts(2'000));
  }
  print_builds(bench, {ample, small, large});
  std::filesystem::remove_all(ample_build.path);

  const auto timing = [&](const std::string& name, const LatticeIndex& index, std::uint64_t parts) {
    return Timing{name, bench.seconds(index.cost.elapsed) / static_cast<double>(parts)};
  };
  const auto peak = static_cast<double>(large.cost.peak_private_bytes);
  Scorecard& scores = bench.scores();
  scores.add({fmt::format("Peak private memory, {} rows", show_count(rows * 10)), show_bytes(peak),
              "the budget: " + show_bytes(tight_budget_bytes), peak / tight_budget_bytes, at_most({1.25})});
  scores.add(fmt::format("Build time a row, {} rows", show_count(rows * 10)), timing("", large, rows * 10),
             timing("a tenth of the rows", small, rows), at_most({1.5}));
  scores.add("Build within the budget, time", timing("", small, 1), timing("ample memory", ample, 1),
             at_most({2}));
}

void larger_than_ram(Workbench& bench) {
  const std::uint64_t rows =
      bench.settings().huge_rows != 0 ? bench.settings().huge_rows : rows_to_outgrow_ram(bench);
  const LatticeBuild build{bench.folder().fresh("huge.rf"), rows, rangefold::Resources().memory_bytes};
  print_progress(fmt::format("building {} rows", show_count(rows)));
  print_builds(bench, {{build, build.run_in_child()}});
  print_paragraph(fmt::format("The index is {}× the RAM.",
                              show_number(static_cast<double>(disk_bytes(build.path)) / ram_bytes())));

  drop_from_page_cache(build.path);
  {
    const Workload workload = Lattice(rows).wide_counts(10'000);
    const Reader reader(build.path, workload);
    const auto pass = [&] {
      return show_seconds(verify(workload, reader.count()).wall / workload.answers.size());
    };
    const std::string first = pass();
    const std::string second = pass();
    print_table({"Wide counts, checked in closed form", "From an empty page cache", "Again", "Pages a count"},
                {{show_count(workload.answers.size()), first, second, show_number(reader.pages_a_count())}});
  }
  std::filesystem::remove_all(build.path);
}

}  // namespace bench
