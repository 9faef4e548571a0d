#pragma once

#include <gtest/gtest.h>

#include <cmath>
#include <cstddef>

namespace rangefold::testing {

/// Counted work at two sizes of a structure.
struct Growth {
  std::size_t few_rows;
  std::size_t many_rows;
  double work_on_few = 0;
  double work_on_many = 0;

  template <class Count>
  [[nodiscard]] static Growth of(Count&& count, std::size_t few_rows, std::size_t many_rows) {
    return {few_rows, many_rows, static_cast<double>(count(few_rows)), static_cast<double>(count(many_rows))};
  }

  /// Whether the work grows as log^power n or more slowly. Lower terms shift a measured growth either way, so
  /// the limit lies halfway to the next power. Its distance from both is greatest if `few_rows` is small.
  [[nodiscard]] ::testing::AssertionResult is_within_log_to_the(int power) const {
    const double limit = std::pow(std::log2(many_rows) / std::log2(few_rows), power + 0.5);
    const double growth = work_on_many / work_on_few;
    return ::testing::AssertionResult(growth <= limit)
           << "from " << few_rows << " to " << many_rows << " rows the work goes from " << work_on_few
           << " to " << work_on_many << ", which is " << growth << " times, and the limit is " << limit;
  }

  /// As if each counted step took log n steps.
  [[nodiscard]] Growth times_log() const {
    return {few_rows, many_rows, work_on_few * std::log2(few_rows), work_on_many * std::log2(many_rows)};
  }
};

/// Expects the work to stay within its limit, and the limit to reject one more factor of log n. So work that
/// has come to grow more slowly fails too, until its power is lowered.
inline void expect_log_to_the(int power, const Growth& growth) {
  EXPECT_TRUE(growth.is_within_log_to_the(power));
  EXPECT_FALSE(growth.times_log().is_within_log_to_the(power)) << "the limit is too loose";
}

}  // namespace rangefold::testing
