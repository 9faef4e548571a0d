#pragma once

/// Points, boxes and the meters that the timed sections share.

#include <malloc.h>

#include <algorithm>
#include <cstddef>
#include <ctime>
#include <random>
#include <span>
#include <tuple>
#include <vector>

namespace rangefold::bench_memory {

using Point = std::tuple<double, double>;

struct Window {
  double x_low;
  double x_high;
  double y_low;
  double y_high;
};

inline std::vector<Point> uniform_points(std::size_t count) {
  std::mt19937_64 random(1);
  std::uniform_real_distribution<double> unit;
  std::vector<Point> points(count);
  for (Point& point : points) point = {unit(random), unit(random)};
  return points;
}

/// Boxes with their corners at two random points. On average one holds a ninth of the points.
inline std::vector<Window> wide_windows(std::span<const Point> points, std::size_t count) {
  std::mt19937_64 random(2);
  std::vector<Window> windows(count);
  for (Window& window : windows) {
    const auto [x1, y1] = points[random() % points.size()];
    const auto [x2, y2] = points[random() % points.size()];
    window = {std::min(x1, x2), std::max(x1, x2), std::min(y1, y2), std::max(y1, y2)};
  }
  return windows;
}

inline std::size_t count_by_scan(std::span<const Point> points, const Window& window) {
  std::size_t count = 0;
  for (const auto& [x, y] : points) {
    // No short circuit: on random points its branches would take most of the benchmark's time.
    count += (x >= window.x_low) & (x <= window.x_high) & (y >= window.y_low) & (y <= window.y_high);
  }
  return count;
}

/// This thread's processor time, so that being descheduled does not pass for a slow update.
inline double processor_microseconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) * 1e6 + static_cast<double>(now.tv_nsec) / 1e3;
}

/// What malloc has handed out, with its own overhead.
inline std::size_t heap_bytes() {
  const struct mallinfo2 heap = mallinfo2();
  return heap.uordblks + heap.hblkhd;
}

}  // namespace rangefold::bench_memory
