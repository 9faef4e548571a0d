#include "oracle/sorted_scans.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "peers/scan.hpp"

namespace bench {
namespace {

struct SortedRow {
  double order;
  double x;
  double y;
  std::int64_t id;
};

std::vector<SortedRow> sorted_by(const Table& table, const Numbers& column) {
  std::vector<SortedRow> rows(table.size());
  for (std::size_t row = 0; row < table.size(); ++row) {
    rows[row] = {column[row], table.low(0)[row], table.low(1)[row], static_cast<std::int64_t>(row + 1)};
  }
  std::ranges::sort(rows, {}, &SortedRow::order);
  return rows;
}

bool holds(Range range, double key) {
  return std::clamp(key, range.low, range.high) == key;
}

}  // namespace

Workload scan_for_top(const Table& table, const Windows& windows, std::size_t count) {
  const std::vector<SortedRow> rows = sorted_by(table, table.values);
  Workload workload{.windows = windows};
  for (const Window& window : windows) {
    RankedIds best;
    for (auto row = rows.rbegin(); row != rows.rend() && best.size() < count; ++row) {
      if (holds(window[0], row->x) && holds(window[1], row->y)) best.add(row->id);
    }
    workload.answers.push_back(best.digest());
  }
  return workload;
}

Workload scan_for_medians(const Table& table, const Workload& counts) {
  const std::vector<SortedRow> rows = sorted_by(table, table.low(0));
  Numbers ys(rows.size());
  std::ranges::transform(rows, ys.begin(), &SortedRow::y);

  Workload workload{.windows = counts.windows};
  for (std::size_t question = 0; question < counts.windows.size(); ++question) {
    const Window& window = counts.windows[question];
    const auto matches = static_cast<std::size_t>(counts.answers[question]);
    std::size_t next = std::ranges::lower_bound(rows, window[0].low, {}, &SortedRow::x) - rows.begin();
    // To pass `wanted` more matches takes at least as many rows, so these strides never overshoot.
    for (std::size_t wanted = (matches + 1) / 2; wanted > 0;) {
      const Filter filter{&ys[next], &ys[next], window[1]};
      next += wanted;
      wanted -= scan_count({&filter, 1}, wanted);
    }
    workload.answers.push_back(matches == 0 ? no_median : rows[next - 1].x);
  }
  return workload;
}

Workload scan_for_nearest(const Table& table, const Windows& windows, std::size_t count) {
  const std::vector<SortedRow> rows = sorted_by(table, table.low(0));
  Workload workload{.windows = windows};
  for (const Window& window : windows) {
    const double x = window[0].low;
    const double y = window[1].low;
    // Squared distances and ids, nearest first.
    std::vector<std::pair<double, std::int64_t>> best(count, {std::numeric_limits<double>::infinity(), 0});
    const auto walk = [&](auto row, const auto& end) {
      for (; row != end && (row->x - x) * (row->x - x) <= best.back().first; ++row) {
        const double distance = (row->x - x) * (row->x - x) + (row->y - y) * (row->y - y);
        if (distance >= best.back().first) continue;
        best.back() = {distance, row->id};
        std::ranges::sort(best);
      }
    };
    const auto start = std::ranges::lower_bound(rows, x, {}, &SortedRow::x);
    walk(start, rows.end());
    walk(std::make_reverse_iterator(start), rows.rend());

    double id_sum = 0;
    for (const auto& [distance, id] : best) id_sum += static_cast<double>(id);
    workload.answers.push_back(id_sum);
  }
  return workload;
}

}  // namespace bench
