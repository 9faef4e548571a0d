#include "rangefold/exact_number.hpp"

#include <gtest/gtest.h>

#include <cfloat>
#include <cmath>
#include <random>

#include "rangefold/cell.hpp"

namespace rangefold::testing {
namespace {

static_assert(Bound(INT64_MAX).exact() < Bound(0x1p63).exact() && Bound(2.5L).number() == 2.5);
static_assert(Bound(0x1p62L).exact() == Bound(std::int64_t{1} << 62).exact());

TEST(ExactNumber, OrdersIntegersAndWhatLiesBetweenThemAtEverySize) {
  std::mt19937_64 random(1);
  for (int tried = 0; tried < 20'000; ++tried) {
    const std::int64_t near_a_power = (std::int64_t{1} << random() % 63) + random() % 5 - 2;
    const std::int64_t size =
        tried % 2 == 0 ? near_a_power : static_cast<std::int64_t>(random() >> (1 + random() % 63));
    const std::int64_t whole = random() % 2 == 0 ? size : -size;
    ASSERT_TRUE(ExactNumber(whole).floor() == whole && ExactNumber(whole).fraction() == 0) << whole;
    ASSERT_EQ(ExactNumber(whole) - ExactNumber(whole - 1), 1) << whole;
    for (const double fraction : {DBL_TRUE_MIN, 1e-20, 0.5, 1 - 1e-15, 1.0}) {
      for (const ExactNumber between :
           {ExactNumber::mixed(whole - 1, fraction), ExactNumber::mixed(whole, -fraction)}) {
        ASSERT_TRUE(between > whole - 1 && between < whole) << whole << ' ' << fraction;
        ASSERT_TRUE(between.floor() == whole - 1 && between.fraction() > 0) << whole << ' ' << fraction;
      }
    }
  }
  EXPECT_TRUE(ExactNumber(UINT64_MAX).floor() == UINT64_MAX);
  EXPECT_TRUE(ExactNumber(INT64_MIN) == -0x1p63);
}

TEST(ExactNumber, GivesBackALongDoubleOf64Bits) {
  std::mt19937_64 random(1);
  for (int tried = 0; tried < 20'000; ++tried) {
    const long double number =
        static_cast<long double>(random()) * std::ldexp(tried % 2 - 0.5, tried % 200 - 150);
    ASSERT_TRUE(Bound(number).number() == number) << tried;
  }
}

TEST(ExactNumber, SumsAndQuotientsStayOnTheirSideOfDoublesAndIntegers) {
  EXPECT_TRUE(ExactNumber::sum(1e-300, 1) > 1 && ExactNumber::sum(1, -1e-300) < 1);
  EXPECT_TRUE(ExactNumber::sum(DBL_MAX, DBL_MAX) > DBL_MAX && ExactNumber::sum(DBL_MAX, DBL_MAX) < HUGE_VAL);
  EXPECT_TRUE(ExactNumber::sum(-HUGE_VAL, 1).is_infinite());
  EXPECT_TRUE(ExactNumber::quotient(Int128{INT64_MAX} * 7, 7) == INT64_MAX);
  EXPECT_TRUE(ExactNumber::quotient(Int128{INT64_MIN} * 7 + 1, 7).floor() == INT64_MIN);
  // Dividing the nearest doubles would give 2^53 + 4.
  EXPECT_EQ(ExactNumber::quotient(((Int128{1} << 53) + 3) * 5 - 1, 5).nearest(), 0x1p53 + 2);
}

TEST(ExactNumber, OfATimeInAnyUnitIsItsMicroseconds) {
  using namespace std::chrono;
  const auto microseconds_of = [](auto duration) {
    return Bound(sys_time<decltype(duration)>(duration)).exact();
  };
  EXPECT_TRUE(microseconds_of(seconds(INT64_MAX / 1'000'000)) == INT64_MAX / 1'000'000 * 1'000'000);
  EXPECT_TRUE(microseconds_of(days(-1)) == -86'400'000'000);
  EXPECT_TRUE(microseconds_of(seconds::max()) > INT64_MAX);
  const ExactNumber late = microseconds_of(nanoseconds(9'000'000'000'000'000'001));
  EXPECT_TRUE(late > 9'000'000'000'000'000 && late < 9'000'000'000'000'001);
  EXPECT_TRUE(microseconds_of(duration<double>(100'000'000'000.015625)) == 100'000'000'000'015'625);
  EXPECT_TRUE(microseconds_of(duration<double, std::nano>(-1500)) == -1.5);
  EXPECT_TRUE(microseconds_of(duration<float>(HUGE_VALF)).is_infinite());
}

}  // namespace
}  // namespace rangefold::testing
