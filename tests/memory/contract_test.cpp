#include <gtest/gtest.h>

#include <chrono>
#include <cstdint>
#include <functional>
#include <limits>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include "rangefold/memory.hpp"
#include "tests/memory/counted.hpp"
#include "tests/memory/support.hpp"

namespace rangefold::test {
namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
constexpr double infinity = std::numeric_limits<double>::infinity();

static_assert(DynamicStructure<Bag>);
static_assert(DynamicStructure<Nest<Balance::rebuild, 4>::Type>);
static_assert(Presortable<Nest<Balance::rebuild, 1>::Type>);
static_assert(!DynamicStructure<std::vector<int>>);
static_assert(!KeyFunction<ByAxis<0>, std::string>);
static_assert(!std::is_convertible_v<double, RangeEnd<int>>, "a fraction would be rounded");

/// Has no ==, no <=> and no default constructor.
struct Reading {
  Reading(std::string at, double measured) : station(std::move(at)), level(measured) {}
  bool operator<(const Reading& other) const { return station < other.station; }
  std::string station;
  double level;
};
using ByLevel = decltype([](const Reading& reading) { return reading.level; });
using ByStation = decltype([](const Reading& reading) { return std::string_view(reading.station); });
using Readings = RangeRestricted<RangeRestricted<counted::Tally<Reading>, ByLevel>, ByStation>;

TEST(Contract, AKeyMayBeAViewOfItsRecord) {
  Readings readings;
  const auto reading = [](int number) {
    return Reading("a station whose name is too long to be inline " + std::to_string(100 + number), number);
  };
  for (int number = 0; number < 100; ++number) readings.insert(reading(number));
  for (int number = 0; number < 100; number += 2) ASSERT_TRUE(readings.erase(reading(number)));
  readings.check();
  EXPECT_EQ(readings.ask({{"a", reading(49).station}, {{10, unbounded}, {}}}), 20);
}

TEST(Contract, ANanKeyIsRefusedAtAnyLevelBeforeAnyChange) {
  Readings readings;
  readings.insert({"a", 1});
  counted::Tally<Reading>::updates = 0;
  EXPECT_EQ(error_of([&] { readings.insert({"a", not_a_number}); }), ErrorCode::bad_input);
  EXPECT_FALSE(readings.erase({"a", not_a_number}));
  EXPECT_EQ(counted::Tally<Reading>::updates, 0);
  EXPECT_EQ(readings.ask({}), 1);

  const std::vector<Reading> some{{"a", 1}, {"b", not_a_number}};
  EXPECT_EQ(error_of([&] { const Readings built(some); }), ErrorCode::bad_input);
}

TEST(Contract, ANanIsFoundInsideCompoundKeys) {
  EXPECT_TRUE(detail::is_nan(std::pair(1, not_a_number)));
  EXPECT_TRUE(detail::is_nan(std::chrono::duration<double>(not_a_number)));
  EXPECT_TRUE(detail::is_nan(std::vector{1.0, not_a_number}));
  EXPECT_TRUE(detail::is_nan(std::tuple(Reading("a", 1), not_a_number)));
  EXPECT_FALSE(detail::is_nan(std::pair(1, infinity)));
}

TEST(Contract, InfinitiesAreKeysAndZeroHasNoSign) {
  const RangeRestricted<counted::Tally<double>, std::identity> tree(
      std::vector{-infinity, -0.0, 0.0, infinity});
  EXPECT_EQ(tree.ask({{-infinity, infinity}, {}}), 4);
  EXPECT_EQ(tree.ask({{excluding(-infinity), excluding(infinity)}, {}}), 2);
  EXPECT_EQ(tree.ask({{0.0, -0.0}, {}}), 2);
}

TEST(Contract, ARangeRefusesAnEndThatItCannotKeep) {
  EXPECT_EQ(error_of([] { Range<double>(not_a_number, 1); }), ErrorCode::invalid_argument);
  EXPECT_EQ(error_of([] { Range<double>(0, excluding(not_a_number)); }), ErrorCode::invalid_argument);
  EXPECT_EQ(error_of([] { Range<unsigned>(-1, 5); }), ErrorCode::invalid_argument);
  EXPECT_EQ(error_of([] { Range<int>(0, std::int64_t{1} << 40); }), ErrorCode::invalid_argument);
  EXPECT_TRUE(Range<char>('a', 'z').contains('q'));
}

}  // namespace
}  // namespace rangefold::test
