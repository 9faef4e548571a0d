/// How many rows a second durable commits change, beside SQLite.

#include <fmt/format.h>

#include <algorithm>
#include <functional>

#include "measure/statistics.hpp"
#include "ours/changing.hpp"
#include "peers/sqlite_rtree.hpp"
#include "suites/suites.hpp"
#include "system/files.hpp"

namespace bench {
namespace {

/// What each commit does. A replacement deletes one row and inserts another.
struct Change {
  bool erases;
  bool inserts;
};

/// One contender's commits, all of one size, and the work that they left for later.
struct Commits {
  std::string name;
  std::size_t rows_a_commit;
  Numbers seconds = {};
  Elapsed whole = {};

  [[nodiscard]] std::size_t rows() const { return seconds.size() * rows_a_commit; }
  [[nodiscard]] double rows_a_second() const { return static_cast<double>(rows()) / whole.wall; }

  /// Commits until so many rows are done, or the time is up. `commit` is told how many were before.
  void repeat(std::size_t most_rows, double most_seconds, const std::function<void(std::size_t)>& commit,
              const std::function<void()>& finish) {
    whole = time_of([&] {
      for (double spent = 0;
           rows() + rows_a_commit <= most_rows && (spent < most_seconds || seconds.size() < 2);)
        spent += seconds.emplace_back(time_of([&] { commit(rows()); }).wall);
      finish();
    });
  }

  [[nodiscard]] Line line_beside(const Commits& sqlite) const {
    return {{"Rows a commit", show_count(rows_a_commit)},
            {"Contender", name},
            {"Rows a second", show_number(rows_a_second())},
            {"Over SQLite's", show_ratio(rows_a_second() / sqlite.rows_a_second())},
            {"Processor time a row", show_seconds(whole.cpu / static_cast<double>(rows()))},
            {"Median commit", show_seconds(median(seconds))},
            {"99th percentile", show_seconds(percentile(seconds, 0.99))},
            {"Slowest", show_seconds(percentile(seconds, 1))},
            {"Commits", show_count(seconds.size())}};
  }
};

Commits sqlite_commits(Workbench& bench, Change change, std::size_t rows_a_commit) {
  const std::size_t rows = bench.settings().rows;
  const std::filesystem::path copy = bench.folder().fresh("changing.sqlite");
  copy_durably(bench.uniform().sqlite_file(), copy);
  SqliteRtree tree(copy, SqliteRtree::Use::writes);
  Commits commits{name_of(Peer::sqlite), rows_a_commit};
  // Long enough to go through a checkpoint or two.
  commits.repeat(
      rows / 3, rows_a_commit == 1 ? 4 : 12,
      [&](std::size_t done) {
        tree.change(shuffled_ids(done, change.erases ? rows_a_commit : 0, rows),
                    uniform_points(2, change.inserts ? rows_a_commit : 0, rows + done),
                    static_cast<std::int64_t>(rows + done + 1));
      },
      [&] { tree.checkpoint(); });
  return commits;
}

Commits our_commits(Workbench& bench, Change change, std::size_t rows_a_commit) {
  Dataset& dataset = bench.uniform();
  const std::size_t rows = bench.settings().rows;
  const std::filesystem::path copy = bench.folder().fresh("changing.rf");
  copy_durably(dataset.index(), copy);
  ChangingIndex index(copy, dataset.table());
  Commits commits{"rangefold", rows_a_commit};
  // A third of the rows is two cycles of merges, each of which ends in the largest run.
  commits.repeat(
      rows / 3, rows_a_commit == 1 ? 4 : HUGE_VAL,
      [&](std::size_t done) {
        index.commit(change.erases ? rows_a_commit : 0,
                     uniform_points(2, change.inserts ? rows_a_commit : 0, rows + done));
      },
      [&] { index.finish_merges(); });
  index.verify(dataset.wide().first(2'000));
  return commits;
}

/// For each number of rows a commit, both start from a fresh copy of the uniform rows.
void compare_commits(Workbench& bench, Change change, std::initializer_list<std::size_t> sizes) {
  std::vector<Line> lines;
  for (const std::size_t wanted_rows : sizes) {
    const std::size_t rows_a_commit = std::min(wanted_rows, bench.settings().rows / 10);
    const Commits our = our_commits(bench, change, rows_a_commit);
    const Commits sqlite = sqlite_commits(bench, change, rows_a_commit);
    lines.push_back(our.line_beside(sqlite));
    lines.push_back(sqlite.line_beside(sqlite));
  }
  print_paragraph(fmt::format(
      "Rates are by the wall clock, until all merging or checkpointing is done. rangefold may use {} "
      "threads, "
      "its default here; SQLite uses one, with WAL and `synchronous=full`. Each has 1 GiB of memory.",
      rangefold::core_count()));
  print_lines(lines);
}

}  // namespace

void inserts(Workbench& bench) {
  compare_commits(bench, {.erases = false, .inserts = true}, {1, 1'000, 100'000});
}

void deletes(Workbench& bench) {
  compare_commits(bench, {.erases = true, .inserts = false}, {1'000, 100'000});
}

void replacements(Workbench& bench) {
  compare_commits(bench, {.erases = true, .inserts = true}, {1'000});
}

}  // namespace bench
