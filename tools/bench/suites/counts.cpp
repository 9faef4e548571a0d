#include <fmt/format.h>

#include "data/lattice.hpp"
#include "measure/statistics.hpp"
#include "ours/reading.hpp"
#include "suites/suites.hpp"
#include "system/files.hpp"

namespace bench {
namespace {

constexpr std::string_view batch = "rangefold, batch";
constexpr std::string_view two_threads = "rangefold, batch on two threads";
constexpr std::string_view command = "`rangefold count --batch`";
constexpr std::string_view kd_tree = name_of(Peer::kd_tree);

const std::vector<Peer> peers_in_2d = {Peer::kd_tree, Peer::sdsl,   Peer::scan,
                                       Peer::boost,   Peer::sqlite, Peer::spatialindex};
const std::vector<Peer> peers_in_3d = {Peer::kd_tree, Peer::scan};

enum class Batches : std::uint8_t { plain, also_threads_and_command };

Timings compare_counts(Workbench& bench, std::string_view title, Dataset& dataset, const Workload& workload,
                       Batches batches) {
  const std::filesystem::path index = dataset.index();
  const Reader reader(index, workload);
  print_paragraph(fmt::format("{} rows. A box matches {} on average, and rangefold visits {} pages for it.",
                              show_count(dataset.table().size()), show_number(mean(workload.answers)),
                              show_number(reader.pages_a_count())));

  std::vector contenders = {reader.count(), reader.count_batch(batch, 1)};
  if (batches == Batches::also_threads_and_command) {
    // CPU time cannot show what a second thread gains.
    if (!bench.settings().cpu_time) contenders.push_back(reader.count_batch(two_threads, 2));
    if (const std::filesystem::path& program = bench.settings().command; !program.empty()) {
      print_paragraph(fmt::format(
          "The command reads the boxes {} times over; its start, parsing and printing are timed too.",
          command_passes));
      contenders.push_back(counting_command(command, program, index, workload, bench.folder().scratch()));
    }
  }
  dataset.add_counting_peers(contenders, workload,
                             dataset.table().dimensions() == 2 ? peers_in_2d : peers_in_3d);
  return bench.compare(title, workload, contenders);
}

Timings compare_small_counts(Workbench& bench, std::string_view title, Dataset& dataset) {
  return compare_counts(bench, title, dataset, dataset.oracle().counts(dataset.small_windows()),
                        Batches::plain);
}

}  // namespace

void wide_counts(Workbench& bench) {
  Dataset& dataset = bench.uniform();
  const Timings times =
      compare_counts(bench, "Wide 2-D count", dataset, dataset.wide(), Batches::also_threads_and_command);
  Scorecard& scores = bench.scores();
  scores.add("Wide 2-D count", times[ours], times[kd_tree], at_least({15, 25}));
  scores.add("Wide 2-D count", times[ours], times[name_of(Peer::sdsl)], at_least({1.5}));
  scores.add("Wide 2-D count", times[ours], times[name_of(Peer::sqlite)], at_least({10'000}));
  scores.add("Wide 2-D count, `count --batch`", times[command], times[kd_tree], at_least({40, 100}));
  scores.add("Wide 2-D count, batch on two threads", times[two_threads], times[batch], at_least({1.8}));
}

void small_counts(Workbench& bench) {
  const Timings times = compare_small_counts(bench, "Small 2-D count", bench.uniform());
  Scorecard& scores = bench.scores();
  scores.add("Small 2-D count, time", times[ours], times[name_of(Peer::boost)], at_most({1.5}));
  scores.add("Small 2-D count, batch", times[batch], times[kd_tree], at_least({0.6}));
  scores.add("Small 2-D count, batch", times[batch], times[name_of(Peer::boost)], at_least({1}));
}

void counts_in_3d(Workbench& bench) {
  Dataset& dataset = bench.uniform_3d();
  const Timings times = compare_counts(bench, "Wide 3-D count", dataset, dataset.wide(), Batches::plain);
  compare_small_counts(bench, "Small 3-D count", dataset);
  bench.scores().add("Wide 3-D count", times[ours], times[kd_tree], at_least({2.5}));
  bench.scores().add("Wide 3-D count, batch", times[batch], times[kd_tree], at_least({4}));
}

void shoreline_counts(Workbench& bench) {
  Dataset& dataset = bench.shorelines();
  const Timings times = compare_counts(bench, "Wide count, shorelines", dataset, dataset.wide(),
                                       Batches::also_threads_and_command);
  compare_small_counts(bench, "Small count, shorelines", dataset);
  bench.scores().add("Wide count, shorelines", times[ours], times[kd_tree], at_least({6}));
  bench.scores().add("Wide count, shorelines, `count --batch`", times[command], times[kd_tree],
                     at_least({10}));
}

void rectangle_counts(Workbench& bench) {
  Dataset& dataset = bench.rectangles();
  const Workload& workload = dataset.wide();
  const Reader reader(dataset.index(), workload);
  std::vector contenders = {reader.count(), reader.count_batch(batch, 1)};
  dataset.add_counting_peers(contenders, workload, {Peer::scan, Peer::boost, Peer::sqlite});
  const std::string title = "Wide count of intersecting rectangles";
  const Timings times = bench.compare(title, workload, contenders);
  bench.scores().add(title, times[ours], times[name_of(Peer::boost)], at_least({100}));
}

void counts_at_scale(Workbench& bench) {
  const std::uint64_t middle = bench.settings().rows;
  for (const std::uint64_t rows : {middle / 10, middle, middle * 10}) {
    const std::filesystem::path index = bench.lattice_index(rows).build.path;
    read_through(index);
    const Lattice lattice(rows);
    const Workload workload = lattice.wide_counts(100'000);
    const Reader reader(index, workload);
    std::vector contenders = {reader.count(), reader.count_batch(batch, 1)};
    Dataset dataset(lattice.points(0, rows), bench.settings(), bench.folder());
    dataset.add_counting_peers(contenders, workload, {Peer::kd_tree});
    bench.compare(fmt::format("{} lattice rows, {} pages a count", show_count(rows),
                              show_number(reader.pages_a_count())),
                  workload, contenders);
  }
}

}  // namespace bench
