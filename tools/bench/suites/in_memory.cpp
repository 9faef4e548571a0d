/// The RangeTree of <rangefold/memory.hpp>. tests/memory holds the growth of its work to the theorems'
/// bounds.

#include <fmt/format.h>
#include <malloc.h>

#include <algorithm>
#include <rangefold/memory.hpp>
#include <stdexcept>
#include <tuple>

#include "measure/statistics.hpp"
#include "peers/cgal_range_tree.hpp"
#include "suites/suites.hpp"

namespace bench {
namespace {

using rangefold::Balance;
using Point = std::tuple<double, double>;

std::vector<Point> points_of(const Table& table) {
  std::vector<Point> points(table.size());
  for (std::size_t row = 0; row < table.size(); ++row) points[row] = {table.low(0)[row], table.low(1)[row]};
  return points;
}

template <class Tree>
Contender counting_in(const Tree& tree, const Workload& workload) {
  return for_each_window("`RangeTree`", workload, [&tree](const Window& window) {
    return tree.count({window[0].low, window[0].high}, {window[1].low, window[1].high});
  });
}

/// What malloc has handed out, with its own overhead.
double heap_bytes() {
  const struct mallinfo2 heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd);
}

/// Builds a tree of the first `held` rows. Each later row is then inserted, and the oldest erased. Times are
/// the thread's own, so that being descheduled does not pass for a slow update.
template <Balance policy>
Line slide_over(const Table& table, std::size_t held, const Workload& at_the_end, const char* name) {
  const std::vector<Point> points = points_of(table);
  rangefold::RangeTree<Point, rangefold::NoValue, policy> tree(std::span<const Point>(points.data(), held));
  Numbers seconds;
  seconds.reserve(2 * (points.size() - held));
  for (std::size_t next = held; next < points.size(); ++next) {
    const double start = thread_seconds();
    tree.insert(points[next]);
    const double inserted = thread_seconds();
    if (!tree.erase(points[next - held])) throw std::runtime_error("the tree has lost a point");
    seconds.push_back(thread_seconds() - inserted);
    seconds.push_back(inserted - start);
  }
  verify(at_the_end, counting_in(tree, at_the_end));
  return {{"Order of x", table.name},
          {"Policy", name},
          {"Median", show_seconds(median(seconds))},
          {"99.9th percentile", show_seconds(percentile(seconds, 0.999))},
          {"Slowest", show_seconds(percentile(seconds, 1))}};
}

}  // namespace

void in_memory_counts(Workbench& bench) {
  Dataset dataset(uniform_points(2, bench.settings().rows / 10), bench.settings(), bench.folder());
  const Table& table = dataset.table();
  const Workload& workload = dataset.wide();

  std::vector<Line> lines;
  const auto measure_build = [&](const std::string& name, const auto& build) {
    const double bytes_before = heap_bytes();
    const Elapsed elapsed = time_of(build);
    lines.push_back({{show_count(table.size()) + " points", name},
                     {"Build", show_seconds(elapsed.wall)},
                     {"Bytes a point", show_number((heap_bytes() - bytes_before) / table.size())}});
  };
  const std::string cgal_name = "CGAL Range_tree_2";
  std::optional<rangefold::RangeTree<Point>> tree;
  std::optional<CgalRangeTree> cgal;
  measure_build("`RangeTree`", [&] { tree.emplace(points_of(table)); });
  measure_build(name_of(Peer::boost), [&] { dataset.boost_rtree(); });
  measure_build(cgal_name, [&] { cgal.emplace(table); });
  print_lines(lines);

  std::vector contenders = {counting_in(*tree, workload)};
  dataset.add_counting_peers(contenders, workload, {Peer::boost});
  contenders.push_back(
      for_each_window(cgal_name, workload, [&](const Window& window) { return cgal->count(window); }));
  compare("Wide 2-D count", workload, contenders);
}

void in_memory_updates(Workbench& bench) {
  const std::size_t held = bench.settings().rows / 50;
  // In ascending order, replacing 30% of the points is what it takes to unbalance the root.
  const std::size_t replaced = held / 3;
  std::vector<std::size_t> last_rows(held);
  std::iota(last_rows.begin(), last_rows.end(), replaced);

  std::vector<Line> lines;
  for (const bool ascends : {false, true}) {
    Table table = uniform_points(2, held + replaced);
    table.name = ascends ? "ascending" : "random";
    if (ascends) std::ranges::sort(table.lows[0]);
    const Table left = table.select(last_rows);
    const Workload checks = BlockScan(left).counts(wide_windows(left, 200, bench.settings().seed));
    lines.push_back(slide_over<Balance::rebuild>(table, held, checks, "`rebuild`"));
    lines.push_back(slide_over<Balance::rotate>(table, held, checks, "`rotate`"));
    lines.push_back(slide_over<Balance::worst_case>(table, held, checks, "`worst_case`"));
  }
  print_paragraph(
      fmt::format("Single updates of a tree of {} points while a third are replaced, in processor time.",
                  show_count(held)));
  print_lines(lines);
}

}  // namespace bench
