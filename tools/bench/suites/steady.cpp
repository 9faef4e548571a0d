/// Whether any commit stalls, and what readers pay meanwhile.

#include <fmt/format.h>

#include <algorithm>
#include <random>

#include "measure/statistics.hpp"
#include "ours/reading.hpp"
#include "ours/writing.hpp"
#include "suites/suites.hpp"

namespace bench {
namespace {

constexpr std::size_t rows_a_commit = 1'000;
constexpr std::size_t count_samples = 40;

/// An endless sequence of rows.
struct Stream {
  const char* name;
  Table (*rows)(std::size_t count, std::uint64_t first);
  bool slides = false;  ///< Whether each commit also deletes as many of the oldest, by their first key.
};

Table random_rows(std::size_t count, std::uint64_t first) {
  return uniform_points(2, count, first);
}

/// A time, and a key that has nothing to do with it.
Table timed_rows(std::size_t count, std::uint64_t first) {
  Table table = uniform_points(2, count, first);
  table.lows[0] = ascending_points(count, first).lows[0];
  return table;
}

/// Boxes with corners at two of the rows [first, end).
Windows windows_among(const Stream& stream, std::size_t first, std::size_t end, std::uint64_t seed) {
  std::mt19937_64 random(end + seed);
  Windows windows(4'000);
  for (Window& window : windows) {
    const Table one = stream.rows(1, first + random() % (end - first));
    const Table other = stream.rows(1, first + random() % (end - first));
    for (std::size_t key = 0; key < 2; ++key)
      window.push_back(
          {std::min(one.low(key)[0], other.low(key)[0]), std::max(one.low(key)[0], other.low(key)[0])});
  }
  return windows;
}

/// This thread's processor time for the counts, once their pages have been touched.
double counting_seconds(const rangefold::Snapshot& snapshot, const Windows& windows) {
  std::vector<rangefold::Box> boxes;
  for (const Window& window : windows) boxes.push_back(box_of(snapshot, window));
  double seconds = 0;
  for (int pass = 0; pass < 2; ++pass) {
    seconds = -thread_seconds();
    for (const rangefold::Box& box : boxes) static_cast<void>(snapshot.count(box));
    seconds += thread_seconds();
  }
  return seconds;
}

void erase_before(rangefold::Transaction& transaction, const Stream& stream, std::size_t row) {
  transaction.erase(transaction.box().below(key_name(0), stream.rows(1, row).low(0)[0]));
}

struct Doubling {
  Elapsed build;
  Elapsed whole;
  Numbers commit_seconds;
  double most_thread_seconds = 0;  ///< The processor time of the committing thread, in any one commit.
  Numbers count_ratios;            ///< To the fresh build.
};

/// Builds so many rows, and commits as many again.
Doubling double_table(Workbench& bench, const Stream& stream, std::size_t rows) {
  Doubling result;
  const std::uint64_t seed = bench.settings().seed;
  const std::filesystem::path path = bench.folder().fresh("changing.rf");
  const std::filesystem::path fresh_path = bench.folder().fresh("fresh.rf");
  {
    const Table table = stream.rows(rows, 0);
    const Elapsed first = time_of([&] { build_index(fresh_path, table); });
    result.build = time_of([&] { build_index(path, table); });
    if (first.wall < result.build.wall) result.build = first;
  }
  const rangefold::Snapshot fresh = rangefold::Index::open(fresh_path).read();
  const Windows fresh_windows = windows_among(stream, 0, rows, seed);
  const rangefold::Index index = rangefold::Index::open(path);
  const std::size_t commits = rows / rows_a_commit;
  std::size_t first = 0;
  std::size_t end = rows;
  result.whole = time_of([&] {
    for (std::size_t commit = 1; commit <= commits; ++commit) {
      const Table table = stream.rows(rows_a_commit, std::exchange(end, end + rows_a_commit));
      const double processor_before = thread_seconds();
      const Elapsed elapsed = time_of([&] {
        rangefold::Transaction transaction = index.write();
        transaction.insert_columns(columns_of(table));
        if (stream.slides) erase_before(transaction, stream, first += rows_a_commit);
        transaction.commit();
      });
      result.commit_seconds.push_back(elapsed.wall);
      result.most_thread_seconds = std::max(result.most_thread_seconds, thread_seconds() - processor_before);
      if (commit % (commits / count_samples + 1) != 0) continue;
      result.count_ratios.push_back(counting_seconds(index.read(), windows_among(stream, first, end, seed)) /
                                    counting_seconds(fresh, fresh_windows));
    }
    index.merge();
  });
  Windows windows = windows_among(stream, first, end, seed);
  windows.resize(100);
  verify_counts(path, BlockScan(stream.rows(end - first, first)).counts(windows));
  return result;
}

}  // namespace

void steady_writes(Workbench& bench) {
  const std::size_t rows = std::max(bench.settings().rows, 20 * rows_a_commit);
  std::vector<Line> lines;
  for (const Stream& stream : {Stream{"random keys", random_rows}, Stream{"ascending keys", ascending_points},
                               Stream{"a sliding window", timed_rows, true}}) {
    for (const std::size_t count : {rows / 10, rows}) {
      const Doubling result = double_table(bench, stream, count);
      lines.push_back({{"Stream", stream.name},
                       {"Rows at first", show_count(count)},
                       {"Build", show_seconds(result.build.wall)},
                       {"Median commit", show_seconds(median(result.commit_seconds))},
                       {"99th percentile", show_seconds(percentile(result.commit_seconds, 0.99))},
                       {"Slowest", show_seconds(percentile(result.commit_seconds, 1))},
                       {"Most processor time of its thread", show_seconds(result.most_thread_seconds)},
                       {"All", show_seconds(result.whole.wall)},
                       {"Processor time", show_seconds(result.whole.cpu)},
                       {"Wide count over a fresh build's", show_ratio(median(result.count_ratios))},
                       {"At most", show_ratio(percentile(result.count_ratios, 1))}});
    }
  }
  print_paragraph("Each table is built, and then gets as many rows again, 1,000 a commit.");
  print_lines(lines);
}

void expiry(Workbench& bench) {
  const std::size_t rows = bench.settings().rows;
  const Stream stream{"", timed_rows};
  const std::filesystem::path path = bench.folder().fresh("changing.rf");
  const Table table = stream.rows(rows, 0);
  const Elapsed build = time_of([&] { build_index(path, table); });
  const rangefold::Index index = rangefold::Index::open(path);
  Numbers seconds;
  double merge_seconds = 0;
  for (std::size_t hundredths = 1; hundredths <= 26; ++hundredths) {
    seconds.push_back(time_of([&] {
                        rangefold::Transaction transaction = index.write();
                        erase_before(transaction, stream, rows * hundredths / 100);
                        transaction.commit();
                      }).wall);
    merge_seconds += time_of([&] { index.merge(); }).wall;
  }
  if (index.read().size() != rows - rows * seconds.size() / 100)
    throw std::runtime_error("rangefold holds the wrong number of rows after its commits");
  print_paragraph(
      fmt::format("{} commits each deleted the oldest hundredth of a table in time order.", seconds.size()));
  print_lines({{{"Median commit", show_seconds(median(seconds))},
                {"Slowest", show_seconds(percentile(seconds, 1))},
                {"The merges after each", show_seconds(merge_seconds / static_cast<double>(seconds.size()))},
                {"Build", show_seconds(build.wall)},
                {"Over the median commit", show_ratio(build.wall / median(seconds))}}});
}

}  // namespace bench
