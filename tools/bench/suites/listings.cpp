#include <fmt/format.h>

#include <algorithm>

#include "ours/reading.hpp"
#include "suites/suites.hpp"

namespace bench {
namespace {

void compare_listings(const std::string& title, Dataset& dataset, const Windows& windows) {
  const Workload workload = dataset.oracle().id_sums(windows);
  const Reader reader(dataset.index(), workload);
  const auto list = [&tree = dataset.boost_rtree()](const Window& window) { return tree.list(window); };
  print_paragraph("Each contender fetches the id and the keys of every match.");
  compare(title, workload, {reader.list(), for_each_window(name_of(Peer::boost), workload, list)});
}

}  // namespace

void streaming(Workbench& bench) {
  const auto rows = static_cast<double>(bench.settings().rows);
  const double matches = std::min(100'000.0, rows / 2);
  compare_listings(fmt::format("Listing {} points", show_count(matches)), bench.uniform(),
                   cube_windows(2, 500, matches / rows, bench.settings().seed));
}

void rectangle_listings(Workbench& bench) {
  compare_listings("Listing about 100 rectangles", bench.rectangles(), bench.rectangles().small_windows());
}

}  // namespace bench
