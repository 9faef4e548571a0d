/// What a long series of commits costs in pages, and what it does to an index.

#include <fmt/format.h>

#include <algorithm>

#include "measure/statistics.hpp"
#include "ours/changing.hpp"
#include "ours/reading.hpp"
#include "suites/suites.hpp"
#include "system/files.hpp"

namespace bench {
namespace {

namespace fs = std::filesystem;

enum class Keys : std::uint8_t { random, ascending };

fs::path copy_of_index(Workbench& bench, const Dataset& dataset) {
  fs::path copy = bench.folder().fresh("changing.rf");
  copy_durably(dataset.index(), copy);
  return copy;
}

/// Over one whole cycle of merges, so that each size pays for its own.
double pages_an_insert(Workbench& bench, Dataset& dataset, Keys keys, std::vector<Cells>& table) {
  constexpr std::size_t rows_a_commit = 1'000;
  const std::size_t rows = dataset.table().size();
  ChangingIndex index(copy_of_index(bench, dataset), dataset.table());
  while (!index.has_merged_everything() && index.inserted() < rows) {
    const std::size_t first = rows + index.inserted();
    index.commit(0, keys == Keys::random ? uniform_points(2, rows_a_commit, first)
                                         : ascending_points(rows_a_commit, first));
  }
  // Half of the windows reach up to the ascending rows.
  Windows windows = wide_windows(dataset.table(), 1'000);
  for (std::size_t question = 0; question < windows.size(); question += 2) {
    const double reach = ascending_points(1, rows + question * index.inserted() / windows.size()).low(0)[0];
    for (Range& range : windows[question]) range.high = reach;
  }
  index.verify(dataset.oracle().counts(windows));

  const double pages =
      static_cast<double>(index.cost().pages_written) / static_cast<double>(index.inserted());
  table.push_back({keys == Keys::random ? "Random" : "Ascending", show_count(rows),
                   show_count(index.inserted()), index.has_merged_everything() ? "yes" : "no",
                   show_number(pages)});
  return pages;
}

}  // namespace

void pages_written(Workbench& bench) {
  const std::size_t rows = bench.settings().rows;
  Dataset tenth(uniform_points(2, rows / 10), bench.settings(), bench.folder());
  std::vector<Cells> table;
  for (const Keys keys : {Keys::random, Keys::ascending}) {
    const double small = pages_an_insert(bench, tenth, keys, table);
    const double large = pages_an_insert(bench, bench.uniform(), keys, table);
    bench.scores().add(
        {fmt::format("Pages written a row, {} keys", keys == Keys::random ? "random" : "ascending"),
         show_number(large), "a tenth of the rows: " + show_number(small), large / small, at_most({2})});
  }
  print_table({"Keys, 1,000 a commit", "Rows at first", "Inserted", "Reached the largest run", "Pages a row"},
              table);
}

void replacing_half(Workbench& bench) {
  Dataset& dataset = bench.uniform();
  const std::size_t rows = dataset.table().size();
  const std::size_t rows_a_commit = std::min<std::size_t>(100'000, rows / 20);
  const fs::path worn = copy_of_index(bench, dataset);
  Numbers seconds;
  const Table expected = [&] {
    ChangingIndex index(worn, dataset.table());
    while (index.erased() < rows / 2) {
      seconds.push_back(
          index.commit(rows_a_commit, uniform_points(2, rows_a_commit, rows + index.inserted())));
    }
    return index.expected_rows();
  }();
  rangefold::Index::open(worn).read().check();
  print_paragraph(fmt::format(
      "{} commits each deleted {} random rows and inserted as many. The median one took {}, the slowest {}.",
      seconds.size(), show_count(rows_a_commit), show_seconds(median(seconds)),
      show_seconds(percentile(seconds, 1))));

  const fs::path fresh = bench.folder().fresh("fresh.rf");
  build_index(fresh, expected);
  const auto worn_bytes = static_cast<double>(disk_bytes(worn));
  const auto fresh_bytes = static_cast<double>(disk_bytes(fresh));

  const Workload workload = BlockScan(expected).counts(dataset.wide().windows);
  const Reader worn_reader(worn, workload);
  const Reader fresh_reader(fresh, workload);
  const Timings times = bench.compare("Wide 2-D count", workload,
                                      {fresh_reader.count("a fresh build"), worn_reader.count("replaced")});
  bench.scores().add("Wide count after replacing half, time", times.all[1], times.all[0], at_most({2.5}));
  bench.scores().add({"Size after replacing half", show_bytes(worn_bytes),
                      "a fresh build: " + show_bytes(fresh_bytes), worn_bytes / fresh_bytes, at_most({2})});
}

}  // namespace bench
