#include <fmt/format.h>

#include <algorithm>

#include "ours/reading.hpp"
#include "suites/suites.hpp"

namespace bench {
namespace {

Timings compare_listings(Workbench& bench, std::string_view title, Dataset& dataset, const Windows& windows) {
  const Workload workload = dataset.oracle().id_sums(windows);
  const Reader reader(dataset.index(), workload);
  std::vector contenders = {reader.list()};
  dataset.add_listing_peers(contenders, workload);
  print_paragraph("Each contender fetches the id and the keys of every match.");
  return bench.compare(title, workload, contenders);
}

}  // namespace

void streaming(Workbench& bench) {
  const auto rows = static_cast<double>(bench.settings().rows);
  const double matches = std::min(100'000.0, rows / 2);
  const std::string title = fmt::format("Streaming {} matches", show_count(matches));
  const Timings times = compare_listings(bench, title, bench.uniform(), cube_windows(2, 500, matches / rows));
  bench.scores().add(title, times[ours], times[name_of(Peer::sqlite)], at_least({10}));
}

void rectangle_listings(Workbench& bench) {
  Dataset& dataset = bench.rectangles();
  const std::string title = "Listing about 100 rectangles";
  const Timings times = compare_listings(bench, title, dataset, dataset.small_windows());
  bench.scores().add(title + ", time", times[ours], times[name_of(Peer::boost)], at_most({1.5}));
  bench.scores().add(title, times[ours], times[name_of(Peer::sqlite)], at_least({5}));
}

}  // namespace bench
