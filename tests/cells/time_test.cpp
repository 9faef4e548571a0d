#include "cells/time.hpp"

#include <gtest/gtest.h>

#include <array>
#include <ctime>
#include <random>

#include "tests/support/refusal.hpp"

namespace rangefold::cells {
namespace {

std::string as_iso(std::string_view text, DateOrder order = DateOrder::day_first) {
  const std::optional<Moment> moment = read_time(text, order);
  return moment ? to_text(moment->time) : "refused";
}

TEST(UsualTimes, ReadAsTheyDoWithASpaceAfterThem) {
  const auto described = [](const std::string& text) {
    const auto moment = cells::read_time(text, DateOrder::day_first);
    return moment ? std::optional(std::tuple(moment->time, moment->period, moment->has_zone)) : std::nullopt;
  };
  for (const std::string usual : {"2024-02-29", "0000-01-01 00:00:00", "1969-12-31T23:59:59Z"}) {
    ASSERT_TRUE(described(usual));
    for (std::size_t at = 0; at < usual.size(); ++at) {
      for (const char other : std::string_view("01234569 -:TZx")) {
        std::string text = usual;
        text[at] = other;
        EXPECT_TRUE(described(text) == described(text + " ")) << text;
      }
    }
  }
}

TEST(Times, DatesAreReadInEveryCommonForm) {
  for (const char* text :
       {"1985-04-23",     "1985/4/23",      "1985.04.23",          "19850423",
        "23/04/1985",     "23.4.1985",      "23. 4. 1985",         "23-04-1985",
        "23/4/85",        "23 Apr 1985",    "23-APR-85",           "23APR1985",
        "April 23, 1985", "Apr. 23rd 1985", "23rd of April 1985",  "Tuesday, 23 April 1985",
        "23. April 1985", "23 avril 1985",  "23 de abril de 1985", "1985-Apr-23"}) {
    EXPECT_EQ(as_iso(text), "1985-04-23T00:00:00Z") << text;
  }
  EXPECT_EQ(as_iso("4/23/1985", DateOrder::month_first), "1985-04-23T00:00:00Z");
  EXPECT_EQ(as_iso("1 März 68"), "2068-03-01T00:00:00Z");
}

TEST(Times, ClocksAndZonesAreReadInEveryCommonForm) {
  for (const char* text :
       {"2020-03-01T13:05:00Z", "2020-03-01 13:05", "2020-03-01t13:05:00.000z", "20200301T130500Z",
        "2020-03-01 13:05:00 +00:00", "2020-03-01T18:35:00+05:30", "2020-03-01T08:05:00-0500",
        "2020-03-01 14:05:00+01", "2020-03-01 14:05:00 +0100 CET", "2020-03-01 13:05:00 UTC",
        "2020-03-01 15:05 GMT+2", "1/3/2020 1:05 PM", "1.3.2020, 13:05", "Mar 1, 2020 at 1:05\u202Fp.m.",
        "Sun, 01 Mar 2020 13:05:00 GMT", "Sun Mar  1 13:05:00 UTC 2020", "Sun Mar 1 13:05:00 +0000 2020",
        "01/Mar/2020:06:05:00 -0700"}) {
    EXPECT_EQ(as_iso(text), "2020-03-01T13:05:00Z") << text;
  }
  EXPECT_EQ(as_iso("2020-03-01 12:30 AM"), "2020-03-01T00:30:00Z");
  EXPECT_EQ(as_iso("2020-03-01 12 pm"), "2020-03-01T12:00:00Z");
  EXPECT_EQ(as_iso("2020-02-29T24:00:00"), "2020-03-01T00:00:00Z");
  EXPECT_EQ(as_iso("2016-12-31T23:59:60Z"), "2017-01-01T00:00:00Z");
  EXPECT_EQ(as_iso("1969-12-31 23:59:59,5"), "1969-12-31T23:59:59.500Z");
}

TEST(Times, WhatIsNoDateIsRefused) {
  for (const char* text : {"",
                           "2020",
                           "2020-13",
                           "2021-02-29",
                           "2020-13-01",
                           "2020-00-10",
                           "2020-01/02",
                           "20-01-15",
                           "1.2.345",
                           "1 2 2020",
                           "1 Jui 2020",
                           "2020-01-01T",
                           "2020-01-01 12",
                           "2020-01-01 24:01",
                           "2020-01-01 13:00 PM",
                           "2020-01-01 1:5",
                           "2020-01-01 10:00 CST",
                           "2020-01-01 10:00+25:00",
                           "2020-01-01x",
                           "+999999-01-01",
                           "1577836800"}) {
    EXPECT_EQ(as_iso(text), "refused") << text;
  }
  EXPECT_FALSE(read_unambiguous_time("01/02/2020"));
}

TEST(Times, FinerThanMicrosecondsIsCutAndMarked) {
  EXPECT_EQ(as_iso("2020-01-01T00:00:00.123456789Z"), "2020-01-01T00:00:00.123456Z");
  EXPECT_TRUE(read_unambiguous_time("2020-01-01T00:00:00.123456789Z")->is_truncated);
  EXPECT_FALSE(read_unambiguous_time("2020-01-01T00:00:00.123456000Z")->is_truncated);
}

TEST(Times, PrintAsTheCLibraryDoes) {
  std::mt19937_64 random(2);
  for (int i = 0; i < 20'000; ++i) {
    const std::time_t seconds = static_cast<std::time_t>(random() % 200'000'000'000) - 30'000'000'000;
    std::tm parts{};
    std::array<char, 32> expected{};
    std::strftime(expected.data(), expected.size(), "%FT%TZ", gmtime_r(&seconds, &parts));
    ASSERT_EQ(to_text(Time(std::chrono::seconds(seconds))), expected.data());
  }
}

TEST(Times, EveryTimeReadsBack) {
  std::mt19937_64 random(3);
  for (const Time time : {Time::min(), Time::max()})
    EXPECT_EQ(read_unambiguous_time(to_text(time)).value().time, time);
  for (int i = 0; i < 20'000; ++i) {
    const Time time(std::chrono::microseconds(static_cast<std::int64_t>(random()) >> (random() % 30)));
    ASSERT_EQ(read_unambiguous_time(to_text(time)).value().time, time) << to_text(time);
  }
}

TEST(Bounds, ABareDateStandsForEitherEndOfItsDay) {
  const auto bound = [](const char* text, DayEnd end) { return parse_bound(text, Type::time, end).number(); };
  EXPECT_EQ(bound("1970-01-02", DayEnd::first), 86'400'000'000);
  EXPECT_EQ(bound("1970-01-01", DayEnd::last), 86'399'999'999);
  EXPECT_EQ(bound("1970-01-01T00:00", DayEnd::last), 0);
  EXPECT_TRUE(testing::is_refused(ErrorCode::invalid_argument, {"01/02/2020", "2020-02-29"},
                                  [&] { return bound("01/02/2020", DayEnd::first); }));
}

}  // namespace
}  // namespace rangefold::cells
