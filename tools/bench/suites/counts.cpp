#include <fmt/format.h>

#include "data/lattice.hpp"
#include "measure/statistics.hpp"
#include "ours/reading.hpp"
#include "suites/suites.hpp"
#include "system/files.hpp"
#include "system/process.hpp"

namespace bench {
namespace {

constexpr std::string_view batch = "rangefold, batch";

void describe_counts(const Reader& reader, const Workload& workload) {
  print_paragraph(fmt::format("{} rows. A box matches {} on average, and rangefold visits {} pages for it.",
                              show_count(reader.snapshot().size()), show_number(mean(workload.answers)),
                              show_number(reader.pages_a_count())));
}

void compare_counts(const std::string& title, Dataset& dataset, const Workload& workload,
                    const std::vector<Peer>& peers) {
  const Reader reader(dataset.index(), workload);
  describe_counts(reader, workload);
  std::vector contenders = {reader.count()};
  dataset.add_counting_peers(contenders, workload, peers);
  compare(title, workload, contenders);
}

/// Wide counts beside the k-d tree, on ever larger tables.
class Growth {
 public:
  void measure(const std::filesystem::path& index, Dataset& dataset, const Workload& workload) {
    const Reader reader(index, workload);
    std::vector contenders = {reader.count()};
    dataset.add_counting_peers(contenders, workload, {Peer::kd_tree});
    const std::vector<Timing> timings = race(workload, contenders);
    lines_.push_back({{"Rows", show_count(sizes_.emplace_back(dataset.table().size()))},
                      {"rangefold", show_seconds(ours_.emplace_back(timings[0].seconds))},
                      {"Pages visited", show_number(reader.pages_a_count())},
                      {"k-d tree", show_seconds(theirs_.emplace_back(timings[1].seconds))},
                      {"Over rangefold", show_ratio(timings[1].seconds / timings[0].seconds)}});
  }

  void print() const {
    print_lines(lines_);
    print_paragraph(fmt::format("Time grows with an exponent of {:.2f}, and the k-d tree's with {:.2f}.",
                                fitted_exponent(sizes_, ours_), fitted_exponent(sizes_, theirs_)));
  }

 private:
  std::vector<Line> lines_;
  Numbers sizes_;
  Numbers ours_;
  Numbers theirs_;
};

}  // namespace

void wide_counts(Workbench& bench) {
  Dataset& dataset = bench.uniform();
  const Workload& workload = dataset.wide();
  const std::filesystem::path index = dataset.index();
  const Reader reader(index, workload);
  describe_counts(reader, workload);
  print_paragraph(
      fmt::format("The command reads the boxes {} times over; its start, parsing and printing are timed too.",
                  command_passes));
  std::vector contenders = {
      reader.count(), reader.count_batch(batch, 1), reader.count_batch("rangefold, batch on two threads", 2),
      counting_command("`rangefold count --batch`", this_program().replace_filename("rangefold"), index,
                       workload, bench.folder().scratch())};
  dataset.add_counting_peers(contenders, workload,
                             {Peer::sdsl, Peer::kd_tree, Peer::boost, Peer::scan, Peer::sqlite});
  compare("Wide 2-D count", workload, contenders);
}

void small_counts(Workbench& bench) {
  Dataset& dataset = bench.uniform();
  compare_counts("Small 2-D count", dataset, dataset.oracle().counts(dataset.small_windows()),
                 {Peer::kd_tree, Peer::boost});
}

void shoreline_counts(Workbench& bench) {
  compare_counts("Wide count, shorelines", bench.shorelines(), bench.shorelines().wide(), {Peer::kd_tree});
}

void rectangle_counts(Workbench& bench) {
  compare_counts("Wide count of intersecting rectangles", bench.rectangles(), bench.rectangles().wide(),
                 {Peer::boost});
}

void sums(Workbench& bench) {
  Dataset& dataset = bench.uniform_with_values();
  const Workload workload = with_fair_prefixes(
      dataset.oracle().value_sums(wide_windows(dataset.table(), 50'000, bench.settings().seed)));
  const Reader reader(dataset.index(), workload);
  const auto sum = [&tree = dataset.kd_tree()](const Window& window) { return tree.sum(window); };
  compare("Wide 2-D sum", workload, {reader.sum(), for_each_window(name_of(Peer::kd_tree), workload, sum)});
}

void counts_in_3d(Workbench& bench) {
  Growth growth;
  const auto measure = [&](Dataset& dataset) { growth.measure(dataset.index(), dataset, dataset.wide()); };
  for (const std::size_t rows : {bench.settings().rows / 100, bench.settings().rows / 10}) {
    Dataset dataset(uniform_points(3, rows), bench.settings(), bench.folder());
    measure(dataset);
  }
  measure(bench.uniform_3d());
  growth.print();
}

void counts_at_scale(Workbench& bench) {
  Growth growth;
  const std::uint64_t middle = bench.settings().rows;
  for (const std::uint64_t rows : {middle / 10, middle, middle * 10}) {
    const std::filesystem::path index = bench.lattice_index(rows).build.path;
    read_through(index);
    const Lattice lattice(rows);
    Dataset dataset(lattice.points(0, rows), bench.settings(), bench.folder());
    growth.measure(index, dataset, lattice.wide_counts(100'000, bench.settings().seed));
  }
  growth.print();
}

}  // namespace bench
