#include "cells/number.hpp"

#include <gtest/gtest.h>

#include <bit>
#include <cmath>
#include <limits>
#include <random>

#include "rangefold/text.hpp"
#include "tests/support/refusal.hpp"

namespace rangefold::cells {
namespace {

using testing::is_refused;
using IntegerLimits = std::numeric_limits<std::int64_t>;

TEST(Numbers, AreReadAsPeopleWriteThem) {
  const std::tuple<const char*, Notation, double> cases[] = {{" +47.37 ", Notation::point, 47.37},
                                                             {"\u22125.35", Notation::point, -5.35},
                                                             {"1,234,567.5", Notation::point, 1234567.5},
                                                             {"12,34,567", Notation::point, 1234567},
                                                             {"1'234.5", Notation::point, 1234.5},
                                                             {"1.234,5", Notation::comma, 1234.5},
                                                             {"1\u00A0234,5", Notation::comma, 1234.5},
                                                             {"1,234", Notation::comma, 1.234},
                                                             {"1.234", Notation::comma, 1234},
                                                             {"1,5E+03", Notation::comma, 1500},
                                                             {".5", Notation::plain, 0.5},
                                                             {"5.", Notation::plain, 5},
                                                             {"1e-999", Notation::plain, 0},
                                                             {"-Infinity", Notation::plain, -INFINITY}};
  for (const auto& [text, notation, expected] : cases) {
    const Reading<double> reading = read_float(text, notation);
    EXPECT_EQ(reading.fault, NumberFault::none) << text;
    EXPECT_EQ(reading.value, expected) << text;
  }
}

TEST(Numbers, NearMissesAreNotNumbers) {
  for (const char* text : {"", "-", ".", "4o4", "1,5", "1,23,4", "0,123", "1234,567", "1,234 567", "1..2",
                           "1e", "--1", "+-1", "0x10", "nan", "12 kg", "1,234e5", "1,"}) {
    EXPECT_EQ(read_float(text, Notation::point).fault, NumberFault::not_a_number) << text;
    EXPECT_EQ(read_integer(text, Notation::point).fault, NumberFault::not_a_number) << text;
  }
  EXPECT_FALSE(parse_float("1,234"));
}

TEST(Numbers, IntegersAreExactOnAll64Bits) {
  EXPECT_EQ(parse_integer("-9223372036854775808"), IntegerLimits::min());
  EXPECT_EQ(parse_integer("+9223372036854775807.000"), IntegerLimits::max());
  EXPECT_EQ(parse_integer("9.007199254740993e15"), 9007199254740993);
  EXPECT_EQ(parse_integer("0e999999999999"), 0);
  EXPECT_EQ(read_integer("9223372036854775808", Notation::plain).fault, NumberFault::too_large);
  EXPECT_EQ(read_integer("1e999999999999", Notation::plain).fault, NumberFault::too_large);
  EXPECT_EQ(read_integer("1.00000000000000000000001", Notation::plain).fault, NumberFault::fraction);
}

TEST(Numbers, AWholeNumberThatNoDoubleHoldsIsMarked) {
  EXPECT_EQ(read_float("9007199254740993", Notation::plain).fault, NumberFault::rounded);
  EXPECT_EQ(read_float("9007199254740994", Notation::plain).fault, NumberFault::none);
  EXPECT_EQ(read_float("100000000000000000000", Notation::plain).fault, NumberFault::none);
  EXPECT_EQ(read_float("9007199254740993.0", Notation::plain).fault, NumberFault::none);
  EXPECT_EQ(read_float("1e999", Notation::plain).fault, NumberFault::too_large);
}

TEST(Numbers, MissingHasFewSpellings) {
  for (const char* text : {"", "  ", "NA", "n/a", "NaN", " NULL "}) EXPECT_TRUE(is_missing(text)) << text;
  for (const char* text : {"0", "-", "nil", "nana"}) EXPECT_FALSE(is_missing(text)) << text;
}

TEST(Numbers, FloatsPrintAsFloatsAndReadBack) {
  EXPECT_EQ(to_text(6.0), "6.0");
  EXPECT_EQ(to_text(0.1), "0.1");
  EXPECT_EQ(to_text(1e300), "1e+300");
  EXPECT_EQ(to_text(-std::numeric_limits<double>::infinity()), "-inf");
  std::mt19937_64 random(1);
  for (int i = 0; i < 50'000; ++i) {
    const auto number = std::bit_cast<double>(random());
    if (std::isnan(number)) continue;
    ASSERT_EQ(parse_float(to_text(number)), number);
  }
}

TEST(Numbers, SumsPrintOnAll128Bits) {
  std::string out;
  append_integer(out, -(Int128{1} << 100));
  EXPECT_EQ(out, "-1267650600228229401496703205376");
}

TEST(Bounds, OnIntegerKeysMeanWhatTheySay) {
  const auto expect_between = [](const char* text, auto below, auto above) {
    const Bound bound = parse_bound(text, Type::integer);
    EXPECT_TRUE(bound.exact() > below && bound.exact() < above) << text;
    if (std::numeric_limits<long double>::digits < 64) return;
    EXPECT_TRUE(bound.number() > below && bound.number() < above) << text;
  };
  expect_between("9007199254740993", 9007199254740992, 9007199254740994);
  expect_between("1.00000000000000000000001", 1, 2);
  expect_between("0.99999999999999999999999", 0, 1);
  expect_between("1e-999", 0, 1);
  expect_between("9007199254740992.5", 9007199254740992, 9007199254740993);
  expect_between("9223372036854775806.25", 9223372036854775806, 9223372036854775807);
  expect_between("-9223372036854775000.999999999999999", -9223372036854775001, -9223372036854775000);
  expect_between("9223372036854775807.1", IntegerLimits::max(), 0x1p64);
  expect_between("-9223372036854775808.1", -0x1p64, IntegerLimits::min());
  expect_between("-9223372036854775809", -0x1p64, IntegerLimits::min());
  expect_between("1e999", std::numeric_limits<double>::max(), HUGE_VAL);
  EXPECT_EQ(parse_bound("2.5", Type::integer).number(), 2.5);
  EXPECT_EQ(parse_bound("9007199254740993", Type::integer).number(), 9007199254740993.0L);
}

TEST(Bounds, OnFloatKeysAreTheNearestDouble) {
  EXPECT_EQ(parse_bound("0.1", Type::floating).number(), 0.1);
  const ExactNumber huge = parse_bound("1e999", Type::floating).exact();
  EXPECT_TRUE(!huge.is_infinite() && huge > std::numeric_limits<double>::max());
  for (const char* text : {"nan", "", "1,5", "2020-01-01"}) {
    EXPECT_TRUE(is_refused(ErrorCode::invalid_argument, {"not a number"},
                           [&] { return parse_bound(text, Type::floating); }));
  }
}

TEST(Sizes, ArePowersOf1024) {
  EXPECT_EQ(parse_size("100"), 100);
  EXPECT_EQ(parse_size("64M"), 64 << 20);
  EXPECT_EQ(parse_size("1.5 gb"), 3U << 29);
  EXPECT_EQ(parse_size("512KiB"), 512 << 10);
  for (const char* text : {"", "M", "-1G", "64X", "64MM", "99999999999T"}) {
    EXPECT_TRUE(is_refused(ErrorCode::invalid_argument, {"64M"}, [&] { return parse_size(text); })) << text;
  }
}

}  // namespace
}  // namespace rangefold::cells
