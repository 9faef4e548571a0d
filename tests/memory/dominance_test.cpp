#include <gtest/gtest.h>

#include <algorithm>
#include <cstddef>
#include <limits>
#include <random>
#include <tuple>
#include <vector>

#include "rangefold/memory.hpp"
#include "tests/memory/support.hpp"

namespace rangefold::test {
namespace {

/// Keeps `points` and `container` in step through a random update, which more often adds than removes.
template <class Point>
void update_both(std::vector<Point>& points, auto& container, const Point& fresh, std::mt19937& random) {
  if (points.empty() || random() % 3 != 0) {
    points.push_back(fresh);
    container.insert(fresh);
  } else {
    std::swap(points[random() % points.size()], points.back());
    ASSERT_TRUE(container.erase(points.back()));
    points.pop_back();
  }
}

TEST(Ecdf, AgreesWithAScan) {
  using Point = std::tuple<int, int>;
  std::mt19937 random(7);
  const auto draw = [&] { return Point{random() % 20, random() % 20}; };
  std::vector<Point> points{draw(), draw()};
  Ecdf<int, int> ecdf(points);
  for (int step = 0; step < 1500; ++step) {
    update_both(points, ecdf, draw(), random);
    const Point probe = draw();
    std::size_t at_most = 0;
    std::size_t below = 0;
    for (const auto& [x, y] : points) {
      at_most += x <= std::get<0>(probe) && y <= std::get<1>(probe) ? 1 : 0;
      below += x < std::get<0>(probe) && y < std::get<1>(probe) ? 1 : 0;
    }
    ASSERT_EQ(ecdf.count_at_most(probe), at_most);
    ASSERT_EQ(ecdf.count_below(probe), below);
    ASSERT_EQ(ecdf.at(probe), points.empty() ? 0 : static_cast<double>(at_most) / points.size());
  }
}

TEST(Ecdf, IsZeroForAnEmptySample) {
  EXPECT_EQ((Ecdf<int, int>().at({1, 1})), 0);
}

/// The vectors lie just under a plane, so that many are maximal and many tie.
template <std::size_t... axes>
void compare_maxima_with_scan(int spread) {
  using Set = Maxima<decltype(static_cast<int>(axes))...>;
  using Point = Set::Point;
  std::mt19937 random(8);
  const auto draw = [&] {
    Point point{(static_cast<void>(axes), random() % spread)...};
    std::get<0>(point) = static_cast<int>(random() % 2) + std::get<0>(point) - (std::get<axes>(point) + ...);
    return point;
  };
  std::vector<Point> points{draw(), draw()};
  Set maxima(points);
  constexpr int steps = 1000;
  int maximal = 0;
  for (int step = 0; step < steps; ++step) {
    update_both(points, maxima, draw(), random);
    const Point probe = draw();
    const bool is_dominated = std::any_of(points.begin(), points.end(), [&](const Point& point) {
      return point != probe && ((std::get<axes>(point) >= std::get<axes>(probe)) && ...);
    });
    ASSERT_EQ(maxima.is_maximal(probe), !is_dominated) << "step " << step;
    maximal += is_dominated ? 0 : 1;
  }
  EXPECT_GT(maximal, steps / 10);
  EXPECT_LT(maximal, steps - steps / 10);
}

TEST(Maxima, AgreesWithAScanInTwoDimensions) {
  compare_maxima_with_scan<0, 1>(200);
}

TEST(Maxima, AgreesWithAScanInThreeDimensions) {
  compare_maxima_with_scan<0, 1, 2>(15);
}

TEST(Maxima, NeedsBothConditionsForTies) {
  const Maxima<int, int> maxima(std::vector<std::tuple<int, int>>{{5, 5}, {5, 5}});
  EXPECT_TRUE(maxima.is_maximal({5, 5}));
  EXPECT_FALSE(maxima.is_maximal({4, 5}));
  EXPECT_FALSE(maxima.is_maximal({5, 4}));
  EXPECT_TRUE(maxima.is_maximal({6, 4}));
}

TEST(Maxima, RefusesNan) {
  constexpr double nan = std::numeric_limits<double>::quiet_NaN();
  Maxima<int, double> maxima;
  EXPECT_EQ(error_of([&] { maxima.insert({1, nan}); }), ErrorCode::bad_input);
  EXPECT_EQ(error_of([&] { (void)maxima.is_maximal({1, nan}); }), ErrorCode::invalid_argument);
}

}  // namespace
}  // namespace rangefold::test
