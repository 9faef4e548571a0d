/// What a long series of commits does to an index.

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

}  // namespace

void replacing_half(Workbench& bench) {
  Dataset& dataset = bench.uniform();
  const std::size_t rows = dataset.table().size();
  const std::size_t rows_a_commit = std::min<std::size_t>(100'000, rows / 20);
  const fs::path worn = bench.folder().fresh("changing.rf");
  copy_durably(dataset.index(), worn);
  Numbers seconds;
  const Table expected = [&] {
    ChangingIndex index(worn, dataset.table());
    while (index.erased() < rows / 2) {
      seconds.push_back(
          index.commit(rows_a_commit, uniform_points(2, rows_a_commit, rows + index.inserted())));
    }
    index.finish_merges();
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
