#include <CGAL/Range_segment_tree_traits.h>
#include <CGAL/Range_tree_k.h>
#include <CGAL/Simple_cartesian.h>
#include <fmt/format.h>

#include <boost/geometry/algorithms/covered_by.hpp>
#include <boost/geometry/geometries/box.hpp>
#include <boost/geometry/geometries/point.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/geometry/strategies/strategies.hpp>
#include <boost/iterator/function_output_iterator.hpp>
#include <cmath>
#include <cstddef>
#include <iterator>
#include <limits>
#include <stdexcept>
#include <string_view>
#include <vector>

#include "rangefold/memory.hpp"
#include "tools/bench_memory/sections.hpp"
#include "tools/bench_memory/workload.hpp"

namespace rangefold::bench_memory {
namespace {

template <class PeerPoint>
std::vector<PeerPoint> converted(const std::vector<Point>& points) {
  std::vector<PeerPoint> copies;
  copies.reserve(points.size());
  for (const auto& [x, y] : points) copies.emplace_back(x, y);
  return copies;
}

class OurCounter {
 public:
  explicit OurCounter(const std::vector<Point>& points) : tree_(points) {}
  [[nodiscard]] std::size_t count(const Window& window) const {
    return tree_.count({window.x_low, window.x_high}, {window.y_low, window.y_high});
  }

 private:
  RangeTree<Point> tree_;
};

/// Packed by its bulk loader. It has no count, so matches go to an iterator that drops them.
class BoostCounter {
 public:
  explicit BoostCounter(const std::vector<Point>& points) : tree_(converted<PeerPoint>(points)) {}
  [[nodiscard]] std::size_t count(const Window& window) const {
    const boost::geometry::model::box<PeerPoint> box({window.x_low, window.y_low},
                                                     {window.x_high, window.y_high});
    return tree_.query(boost::geometry::index::covered_by(box),
                       boost::make_function_output_iterator([](const PeerPoint&) {}));
  }

 private:
  using PeerPoint = boost::geometry::model::point<double, 2, boost::geometry::cs::cartesian>;
  boost::geometry::index::rtree<PeerPoint, boost::geometry::index::rstar<64>> tree_;
};

/// It can only list, here into a vector that keeps its memory from one query to the next.
class CgalCounter {
 public:
  explicit CgalCounter(const std::vector<Point>& points) {
    std::vector<Traits::Key> keys = converted<Traits::Key>(points);
    tree_.make_tree(keys.begin(), keys.end());
  }
  [[nodiscard]] std::size_t count(const Window& window) {
    // CGAL's windows leave out their upper edges.
    const auto after = [](double edge) { return std::nextafter(edge, std::numeric_limits<double>::max()); };
    const Traits::Interval box({window.x_low, window.y_low}, {after(window.x_high), after(window.y_high)});
    found_.clear();
    tree_.window_query(box, std::back_inserter(found_));
    return found_.size();
  }

 private:
  using Traits = CGAL::Range_segment_tree_set_traits_2<CGAL::Simple_cartesian<double>>;
  CGAL::Range_tree_2<Traits> tree_;
  std::vector<Traits::Key> found_;
};

struct CountTrial {
  std::vector<Point> points;
  std::vector<Window> windows;
  std::vector<std::size_t> counts;
};

struct CountCost {
  double build_seconds;
  double bytes_per_point;
  double count_microseconds;
};

/// Each window is asked once, so no structure gains from having seen it.
template <class Counter>
CountCost measure_counts(std::string_view name, const CountTrial& trial) {
  const std::size_t bytes_before = heap_bytes();
  const double build_start = processor_microseconds();
  Counter counter(trial.points);
  const double build_end = processor_microseconds();
  const std::size_t bytes = heap_bytes() - bytes_before;

  const double count_start = processor_microseconds();
  for (std::size_t index = 0; index < trial.windows.size(); ++index) {
    if (counter.count(trial.windows[index]) != trial.counts[index]) {
      throw std::runtime_error(fmt::format("{} counts box {} wrongly", name, index));
    }
  }
  return {(build_end - build_start) / 1e6, static_cast<double>(bytes) / trial.points.size(),
          (processor_microseconds() - count_start) / trial.windows.size()};
}

void print_count_row(std::string_view name, const CountCost& cost, const CountCost& ours) {
  fmt::print("| {} | {:.1f} µs | {:.1f}× | {:.0f} | {:.2f}× | {:.1f} s |\n", name, cost.count_microseconds,
             cost.count_microseconds / ours.count_microseconds, cost.bytes_per_point,
             cost.bytes_per_point / ours.bytes_per_point, cost.build_seconds);
}

}  // namespace

void print_counts(std::size_t points) {
  CountTrial trial;
  trial.points = uniform_points(points);
  trial.windows = wide_windows(trial.points, 2000);
  for (const Window& window : trial.windows) trial.counts.push_back(count_by_scan(trial.points, window));

  fmt::print("{} wide counts over {} uniform 2-D points\n\n", trial.windows.size(), points);
  fmt::print("| Structure | Count | Against RangeTree | Bytes a point | Against RangeTree | Build |\n");
  fmt::print("|---|---|---|---|---|---|\n");
  const CountCost ours = measure_counts<OurCounter>("RangeTree", trial);
  print_count_row("`RangeTree`", ours, ours);
  print_count_row("Boost `rtree`, packed", measure_counts<BoostCounter>("Boost", trial), ours);
  print_count_row("CGAL `Range_tree_2`, listing", measure_counts<CgalCounter>("CGAL", trial), ours);
  fmt::print("\n");
}

}  // namespace rangefold::bench_memory
