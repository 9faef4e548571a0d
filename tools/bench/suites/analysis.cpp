#include <algorithm>
#include <functional>
#include <utility>

#include "oracle/sorted_scans.hpp"
#include "ours/reading.hpp"
#include "suites/suites.hpp"

namespace bench {
namespace {

using rangefold::Box;
using rangefold::Snapshot;

constexpr std::size_t rows_wanted = 10;
constexpr std::string_view listing = "listing and selecting";

rangefold::Rows list_one_column(const Snapshot& snapshot, const Box& box, const std::string& column) {
  return snapshot.query(box, {.columns = std::vector{column}});
}

double top_by_listing(const Snapshot& snapshot, const Box& box) {
  // Values and ids, best first. No generated value is negative.
  std::vector<std::pair<double, rangefold::RowId>> best(rows_wanted, {-1, 0});
  rangefold::Rows rows = list_one_column(snapshot, box, value_name);
  while (const rangefold::RowBatch* batch = rows.next_batch()) {
    const std::span<const double> values = batch->columns[0].floats;
    for (std::size_t row = 0; row < values.size(); ++row) {
      if (values[row] <= best.back().first) continue;
      best.back() = {values[row], batch->ids[row]};
      std::ranges::sort(best, std::greater());
    }
  }
  RankedIds ids;
  for (const auto& [value, id] : best) ids.add(id);
  return ids.digest();
}

double median_by_listing(const Snapshot& snapshot, const Box& box, Numbers& keys) {
  keys.clear();
  rangefold::Rows rows = list_one_column(snapshot, box, key_name(0));
  while (const rangefold::RowBatch* batch = rows.next_batch()) {
    keys.insert(keys.end(), batch->columns[0].floats.begin(), batch->columns[0].floats.end());
  }
  if (keys.empty()) return no_median;
  const auto middle = keys.begin() + (keys.size() - 1) / 2;
  std::ranges::nth_element(keys, middle);
  return *middle;
}

template <class Descend, class List>
void compare_with_listing(const std::string& title, const Workload& workload, const Reader& reader,
                          const Descend& descend, const List& list) {
  compare(title, workload, {reader.asking(ours, descend), bounded_by_time(reader.asking(listing, list))});
}

}  // namespace

void top_rows(Workbench& bench) {
  Dataset& dataset = bench.uniform_with_values();
  // The uniform rows have the same keys, so their boxes are in a fair order for these too.
  const Workload workload =
      scan_for_top(dataset.table(), bench.uniform().wide().first(20'000).windows, rows_wanted);
  const Reader reader(dataset.index(), workload);
  const Snapshot& snapshot = reader.snapshot();
  const auto top = [&](const Box& box) {
    RankedIds ids;
    for (const rangefold::RowView row : snapshot.top(box, value_name, rows_wanted)) ids.add(row.id());
    return ids.digest();
  };
  compare_with_listing("Top 10 in a wide box", workload, reader, top,
                       [&](const Box& box) { return top_by_listing(snapshot, box); });
}

void medians(Workbench& bench) {
  Dataset& dataset = bench.uniform();
  const Workload workload = scan_for_medians(dataset.table(), dataset.wide().first(5'000));
  const Reader reader(dataset.index(), workload);
  const Snapshot& snapshot = reader.snapshot();
  const auto median = [&, key = key_name(0)](const Box& box) {
    const rangefold::Cell cell = snapshot.quantile(box, key, 0.5);
    return std::holds_alternative<double>(cell) ? std::get<double>(cell) : no_median;
  };
  Numbers keys;
  compare_with_listing("Median in a wide box", workload, reader, median,
                       [&](const Box& box) { return median_by_listing(snapshot, box, keys); });
}

void nearest_rows(Workbench& bench) {
  Dataset& dataset = bench.uniform();
  const Workload workload =
      scan_for_nearest(dataset.table(), cube_windows(2, 50'000, 0, bench.settings().seed), rows_wanted);
  const Snapshot snapshot = rangefold::Index::open(dataset.index()).read();
  const Box everywhere = snapshot.box();
  std::vector<rangefold::Neighbourhood> places;
  for (const Window& window : workload.windows) {
    places.push_back({{{key_name(0), window[0].low}, {key_name(1), window[1].low}}, rows_wanted});
  }

  std::vector contenders = {one_at_a_time(ours, [&](std::size_t question) {
    return sum_of_ids(snapshot.nearest(everywhere, places[question]));
  })};
  contenders.back().answers_all = true;
  const auto nearest = [&tree = dataset.boost_rtree()](const Window& window) {
    return tree.nearest(window[0].low, window[1].low, rows_wanted);
  };
  contenders.push_back(for_each_window(name_of(Peer::boost), workload, nearest));
  compare("10 nearest", workload, contenders);
}

}  // namespace bench
