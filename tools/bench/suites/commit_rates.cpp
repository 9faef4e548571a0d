#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <thread>

#include "measure/statistics.hpp"
#include "ours/changing.hpp"
#include "peers/sqlite_rtree.hpp"
#include "suites/suites.hpp"
#include "system/files.hpp"

namespace bench {
namespace {

enum class Change : std::uint8_t { insert, erase };

constexpr double turn_seconds = 0.5;
constexpr double enough_seconds = 4;
constexpr std::size_t enough_commits = 2;

/// One contender's commits, all of one size.
struct Writer {
  std::string name;
  /// Is told how many rows were changed before, and returns the commit's time.
  std::function<double(std::size_t)> commit;
  std::size_t rows_a_commit;
  std::size_t max_rows;
  /// If set, this ends the run instead of the clock.
  std::function<bool()> has_done_enough = {};
  Numbers seconds = {};

  [[nodiscard]] std::size_t rows() const { return seconds.size() * rows_a_commit; }
  [[nodiscard]] double rows_a_second() const { return static_cast<double>(rows()) / total(seconds); }

  [[nodiscard]] bool must_stop() const {
    return rows() + rows_a_commit > max_rows || (has_done_enough && has_done_enough());
  }

  /// Returns false if it had already finished.
  bool take_turn() {
    const bool is_out_of_time = seconds.size() >= enough_commits && total(seconds) >= enough_seconds;
    if (must_stop() || (is_out_of_time && !has_done_enough)) return false;
    double spent = 0;
    while (spent < turn_seconds && !must_stop()) spent += seconds.emplace_back(commit(rows()));
    return true;
  }
};

Cells cells_of(const Writer& writer, const std::string& merges) {
  return {show_count(writer.rows_a_commit),
          writer.name,
          show_number(writer.rows_a_second()),
          show_seconds(median(writer.seconds)),
          show_seconds(percentile(writer.seconds, 0.99)),
          show_seconds(percentile(writer.seconds, 1)),
          show_count(writer.seconds.size()),
          merges};
}

Writer sqlite_writer(Workbench& bench, Change change, std::size_t rows_a_commit) {
  const std::size_t rows = bench.settings().rows;
  const std::filesystem::path copy = bench.folder().fresh("changing.sqlite");
  copy_durably(bench.uniform().sqlite_file(), copy);
  const auto tree = std::make_shared<SqliteRtree>(copy, SqliteRtree::Use::writes);
  const auto commit = [=](std::size_t done) {
    if (change == Change::erase) {
      const std::vector<std::int64_t> ids = shuffled_ids(done, rows_a_commit, rows);
      return time_of([&] { tree->erase(ids); }).wall;
    }
    const Table points = uniform_points(2, rows_a_commit, rows + done);
    return time_of([&] { tree->insert(points, static_cast<std::int64_t>(rows + done + 1)); }).wall;
  };
  return {std::string(name_of(Peer::sqlite)), commit, rows_a_commit, rows / 2};
}

/// Both start from a fresh copy of the uniform rows, and take turns.
void compare_commits(Workbench& bench, Change change, std::size_t rows_a_commit, double target,
                     std::vector<Cells>& table) {
  Dataset& dataset = bench.uniform();
  const std::size_t rows = bench.settings().rows;
  rows_a_commit = std::min(rows_a_commit, rows / 10);
  const std::filesystem::path copy = bench.folder().fresh("changing.rf");
  copy_durably(dataset.index(), copy);
  ChangingIndex index(copy, dataset.table());

  const auto commit = [&](std::size_t done) {
    const std::size_t new_rows = change == Change::insert ? rows_a_commit : 0;
    return index.commit(rows_a_commit - new_rows, uniform_points(2, new_rows, rows + done));
  };
  Writer our_writer{"rangefold", commit, rows_a_commit, change == Change::insert ? rows : rows / 2};
  if (change == Change::insert && rows_a_commit > 1) {
    our_writer.has_done_enough = [&] { return index.has_merged_everything(); };
  }
  std::optional<Writer> sqlite;
  if (bench.settings().wants(Peer::sqlite)) sqlite = sqlite_writer(bench, change, rows_a_commit);

  for (bool goes_on = true; goes_on;) {
    goes_on = our_writer.take_turn();
    if (sqlite && sqlite->take_turn()) goes_on = true;
  }
  index.verify(dataset.wide().first(2'000));

  table.push_back(cells_of(our_writer, show_count(index.cost().runs_merged) +
                                           (index.has_merged_everything() ? ", up to the largest run" : "")));
  Score score{
      .measure = fmt::format("{}, {} a commit", change == Change::insert ? "Inserts" : "Deletes by id",
                             show_count(rows_a_commit)),
      .ours = show_number(our_writer.rows_a_second()) + " rows/s",
      .beside = "skipped",
      .target = at_least({target})};
  if (sqlite) {
    table.push_back(cells_of(*sqlite, ""));
    score.beside = fmt::format("{}: {} rows/s", sqlite->name, show_number(sqlite->rows_a_second()));
    score.figure = our_writer.rows_a_second() / sqlite->rows_a_second();
  }
  bench.scores().add(score);
}

void print_commits(const std::vector<Cells>& table) {
  print_paragraph(fmt::format(
      "By the wall clock. rangefold may use {} threads, its default here; SQLite uses one, with WAL and "
      "`synchronous=full`. Each has 1 GiB of memory.",
      std::thread::hardware_concurrency()));
  print_table({"Rows a commit", "Contender", "Rows a second", "Median commit", "99th percentile", "Slowest",
               "Commits", "Merges"},
              table);
}

}  // namespace

void inserts(Workbench& bench) {
  std::vector<Cells> table;
  compare_commits(bench, Change::insert, 1, 0.7, table);
  compare_commits(bench, Change::insert, 1'000, 5, table);
  compare_commits(bench, Change::insert, 100'000, 10, table);
  print_commits(table);
}

void deletes(Workbench& bench) {
  std::vector<Cells> table;
  compare_commits(bench, Change::erase, 1'000, 0.5, table);
  compare_commits(bench, Change::erase, 100'000, 2, table);
  print_commits(table);
}

}  // namespace bench
