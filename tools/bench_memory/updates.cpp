#include <fmt/format.h>

#include <algorithm>
#include <cstddef>
#include <span>
#include <stdexcept>
#include <string_view>
#include <vector>

#include "rangefold/memory.hpp"
#include "tools/bench_memory/sections.hpp"
#include "tools/bench_memory/workload.hpp"

namespace rangefold::bench_memory {
namespace {

/// Builds a tree of the first `held` points of the stream. Each later point is then inserted, and the oldest
/// erased, so that the size stays the same.
template <Balance policy>
void print_update_row(std::string_view name, std::string_view order, std::span<const Point> stream,
                      std::size_t held) {
  RangeTree<Point, NoValue, policy> tree(stream.first(held));
  std::vector<double> microseconds;
  microseconds.reserve(2 * (stream.size() - held));
  for (std::size_t next = held; next < stream.size(); ++next) {
    const double start = processor_microseconds();
    tree.insert(stream[next]);
    const double inserted = processor_microseconds();
    const bool was_held = tree.erase(stream[next - held]);
    microseconds.push_back(processor_microseconds() - inserted);
    microseconds.push_back(inserted - start);
    if (!was_held) throw std::runtime_error(fmt::format("{} has lost a point", name));
  }

  const std::span<const Point> left = stream.last(held);
  for (const Window& window : wide_windows(left, 200)) {
    const std::size_t count = tree.count({window.x_low, window.x_high}, {window.y_low, window.y_high});
    if (count != count_by_scan(left, window))
      throw std::runtime_error(fmt::format("{} counts wrongly", name));
  }

  std::sort(microseconds.begin(), microseconds.end());
  fmt::print("| `{}` | {} | {} | {:.1f} µs | {:.0f} µs | {:.0f} µs |\n", name, order, microseconds.size(),
             microseconds[microseconds.size() / 2], microseconds[microseconds.size() * 999 / 1000],
             microseconds.back());
}

void print_balanced_rows(std::string_view order, std::span<const Point> stream, std::size_t held) {
  print_update_row<Balance::rebuild>("rebuild", order, stream, held);
  print_update_row<Balance::rotate>("rotate", order, stream, held);
  print_update_row<Balance::worst_case>("worst_case", order, stream, held);
}

}  // namespace

void print_updates(std::size_t points) {
  fmt::print("Updates of a RangeTree of {} 2-D points\n\n", points);
  fmt::print("| Policy | Order of x | Updates | Median | 99.9th percentile | Slowest |\n");
  fmt::print("|---|---|---|---|---|---|\n");
  const std::vector<Point> shuffled = uniform_points(points + points / 10 + 1);
  print_balanced_rows("random", shuffled, points);
  print_update_row<Balance::none>("none", "random", shuffled, points);

  // In ascending order, replacing 30% of the points is what it takes to unbalance the root.
  std::vector<Point> ascending = uniform_points(points + points / 3 + 1);
  std::sort(ascending.begin(), ascending.end());
  print_balanced_rows("ascending", ascending, points);
  fmt::print("\n`none` is not run in ascending order, where it takes quadratic time and space.\n\n");
}

}  // namespace rangefold::bench_memory
