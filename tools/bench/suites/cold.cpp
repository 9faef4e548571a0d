#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "data/lattice.hpp"
#include "measure/statistics.hpp"
#include "ours/reading.hpp"
#include "peers/sqlite_rtree.hpp"
#include "suites/suites.hpp"
#include "system/files.hpp"

namespace bench {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t cold_questions = 21;
/// SQLite answers only these, and the ratio is taken over them.
constexpr std::size_t shared_questions = 8;

/// Reads that each begin with none of a contender's files in the page cache.
struct ColdReads {
  std::string name;
  fs::path path;
  /// Opens the files, answers and closes them.
  std::function<std::uint64_t(const Window&)> answer;
  bool may_err = false;
  Numbers seconds = {};
  Numbers pages = {};

  void ask(const Workload& workload, std::size_t question) {
    const Workload one{{workload.windows[question]}, {workload.answers[question]}};
    Contender contender = for_each_window(name, one, answer);
    contender.may_err = may_err;
    drop_from_page_cache(path);
    seconds.push_back(verify(one, contender).wall);
    pages.push_back(static_cast<double>(bytes_in_page_cache(path)) / kernel_page_bytes);
  }

  [[nodiscard]] double shared_seconds() const {
    return mean({seconds.begin(), seconds.begin() + shared_questions});
  }
  [[nodiscard]] Line line() const {
    return {{"Cold wide count", name},
            {"Mean time", show_seconds(mean(seconds))},
            {"Median pages", show_count(median(pages))},
            {"Most pages", show_count(percentile(pages, 1))},
            {"Questions", show_count(seconds.size())}};
  }
};

ColdReads our_cold_counts(const fs::path& index, std::uint64_t rows) {
  return {fmt::format("rangefold, {} rows", show_count(rows)), index, [index](const Window& window) {
            const rangefold::Snapshot snapshot = rangefold::Index::open(index).read();
            return snapshot.count(box_of(snapshot, window));
          }};
}

double row_bytes_in(const fs::path& index) {
  const rangefold::Info info = rangefold::Index::open(index).read().info();
  const auto rows = std::ranges::find(info.parts, "rows", &rangefold::Info::Part::name);
  if (rows == info.parts.end()) throw std::runtime_error("the index does not say how large its rows are");
  return static_cast<double>(rows->bytes);
}

}  // namespace

void cold_counts(Workbench& bench) {
  Dataset& dataset = bench.uniform();
  const std::uint64_t rows = bench.settings().rows;
  ColdReads small = our_cold_counts(dataset.index(), rows);
  ColdReads large = our_cold_counts(bench.lattice_index(rows * 10).build.path, rows * 10);
  const Workload large_workload = Lattice(rows * 10).wide_counts(cold_questions, bench.settings().seed);
  const auto count = [file = dataset.sqlite_file()](const Window& window) {
    return SqliteRtree(file, SqliteRtree::Use::cold_reads).count(window);
  };
  ColdReads sqlite{
      .name = name_of(Peer::sqlite), .path = dataset.sqlite_file(), .answer = count, .may_err = true};

  for (std::size_t question = 0; question < cold_questions; ++question) {
    small.ask(dataset.wide(), question);
    large.ask(large_workload, question);
    if (question < shared_questions) sqlite.ask(dataset.wide(), question);
  }

  print_paragraph(
      "Opening and closing are included. Pages are those of 4 KiB that `mincore` finds afterwards.");
  print_lines({small.line(), large.line(), sqlite.line()});
  print_paragraph(fmt::format("On the questions that both answered, SQLite took {} as long.",
                              show_ratio(sqlite.shared_seconds() / small.shared_seconds())));
}

void cold_stream(Workbench& bench) {
  constexpr double share = 0.1;
  constexpr std::size_t rounds = 5;
  Dataset& dataset = bench.uniform();
  const fs::path index = dataset.index();
  const Workload workload = dataset.oracle().id_sums(cube_windows(2, rounds, share, bench.settings().seed));
  const double wanted_bytes = share * row_bytes_in(index);

  ColdReads stream{std::string(ours), index, [&](const Window& window) {
                     const rangefold::Snapshot snapshot = rangefold::Index::open(index).read();
                     return sum_of_ids(snapshot.query(box_of(snapshot, window)));
                   }};
  Numbers disk_rates;
  for (std::size_t round = 0; round < rounds; ++round) {
    stream.ask(workload, round);
    drop_from_page_cache(index);
    std::uint64_t bytes = 0;
    const double seconds = time_of([&] { bytes = read_through(index, std::uint64_t{512} << 20); }).wall;
    disk_rates.push_back(static_cast<double>(bytes) / seconds);
  }

  const double rate = wanted_bytes / median(stream.seconds);
  print_paragraph(
      fmt::format("A tenth of the rows take {} on disk, and the rate counts only those. The kernel read {} "
                  "for them, in {}.",
                  show_bytes(wanted_bytes), show_bytes(median(stream.pages) * kernel_page_bytes),
                  show_seconds(median(stream.seconds))));
  print_lines({{{"Cold stream", show_bytes(rate) + "/s"},
                {"A sequential read", show_bytes(median(disk_rates)) + "/s"},
                {"Ratio", show_ratio(rate / median(disk_rates))}}});
}

}  // namespace bench
