#include <gtest/gtest.h>

#include <algorithm>
#include <cstddef>
#include <functional>
#include <random>
#include <span>
#include <tuple>
#include <utility>
#include <variant>
#include <vector>

#include "rangefold/memory.hpp"
#include "tests/memory/counted.hpp"
#include "tests/memory/support.hpp"
#include "tests/support/growth.hpp"

namespace rangefold::test {
namespace {

using counted::ComparedKey;
using counted::Workload;
using rangefold::testing::expect_log_to_the;
using rangefold::testing::Growth;
using Tally = counted::Tally<std::size_t>;
using Events = EventsAt<1>;

constexpr std::size_t few_records = 1 << 8;
constexpr std::size_t some_records = 1 << 12;
constexpr std::size_t many_records = is_sanitized ? some_records : 1 << 16;

struct InnerGrowth {
  Growth mean_updates;
  Growth mean_questions;
  Growth largest_update;
};

template <Balance policy, bool is_slow = false>
InnerGrowth inner_growth(Workload workload, std::size_t records = many_records) {
  const counted::Work few = counted::measure<policy, is_slow>(workload, few_records);
  const counted::Work many = counted::measure<policy, is_slow>(workload, records);
  return {{few_records, records, few.mean_updates, many.mean_updates},
          {few_records, records, few.mean_questions, many.mean_questions},
          {few_records, records, few.largest_update, many.largest_update}};
}

TEST(InnerWork, GrowsAsLogSquaredUnderRebuildAndAsLogIfKeysComeInNoOrder) {
  for (const Workload workload : counted::workloads) {
    SCOPED_TRACE(name_of(workload));
    const InnerGrowth growth = inner_growth<Balance::rebuild>(workload);
    expect_log_to_the(workload == Workload::random ? 1 : 2, growth.mean_updates);
    expect_log_to_the(1, growth.mean_questions);
  }
}

TEST(InnerWork, GrowsAsLogOnAverageUnderRotate) {
  for (const Workload workload : counted::workloads) {
    SCOPED_TRACE(name_of(workload));
    const InnerGrowth growth = inner_growth<Balance::rotate>(workload);
    expect_log_to_the(1, growth.mean_updates);
    expect_log_to_the(1, growth.mean_questions);
  }
}

TEST(InnerWork, GrowsAsLogInEveryUpdateUnderWorstCase) {
  for (const Workload workload : counted::workloads) {
    SCOPED_TRACE(name_of(workload));
    const InnerGrowth growth = inner_growth<Balance::worst_case>(workload);
    expect_log_to_the(1, growth.mean_updates);
    expect_log_to_the(1, growth.mean_questions);
    expect_log_to_the(1, growth.largest_update);
  }
}

TEST(InnerWork, GrowsAsLogWithoutBalanceIfKeysComeInNoOrder) {
  const InnerGrowth growth = inner_growth<Balance::none>(Workload::random);
  expect_log_to_the(1, growth.mean_updates);
  expect_log_to_the(1, growth.mean_questions);
}

TEST(InnerWork, PassesNoLimitIfTheInnerStructureTakesLogTimesTheSteps) {
  const InnerGrowth rebuilt = inner_growth<Balance::rebuild, true>(Workload::ascending, some_records);
  EXPECT_FALSE(rebuilt.mean_updates.is_within_log_to_the(2));
  const InnerGrowth bounded = inner_growth<Balance::worst_case, true>(Workload::zigzag, some_records);
  EXPECT_FALSE(bounded.mean_updates.is_within_log_to_the(1));
  EXPECT_FALSE(bounded.mean_questions.is_within_log_to_the(1));
  EXPECT_FALSE(bounded.largest_update.is_within_log_to_the(1));
}

/// A static structure that counts the records that it is ever built from.
struct Frozen {
  using Record = std::size_t;
  using Question = std::monostate;
  using Answer = std::size_t;

  static inline std::size_t records_built = 0;

  explicit Frozen(std::span<const Record> records) : size(records.size()) { records_built += size; }
  [[nodiscard]] Answer ask(Question /*question*/) const { return size; }
  static Answer combine(Answer first, Answer second) { return first + second; }

  std::size_t size;
};

TEST(Building, TakesEachRecordOfALogarithmicLogTimes) {
  const auto builds_per_record = [](std::size_t records) {
    Logarithmic<Frozen> sizes;
    Frozen::records_built = 0;
    for (std::size_t record = 0; record < records; ++record) sizes.insert(record);
    EXPECT_EQ(sizes.ask({}), records);
    return static_cast<double>(Frozen::records_built) / static_cast<double>(records);
  };
  expect_log_to_the(1, Growth::of(builds_per_record, few_records, many_records));
}

using ComparedPoint = std::tuple<ComparedKey, ComparedKey>;

/// Each coordinate is a permutation of 0 to `count` - 1.
std::vector<ComparedPoint> scattered_points(std::size_t count) {
  const std::vector<std::size_t> keys = counted::keys_of(Workload::random, count);
  std::vector<ComparedPoint> points;
  points.reserve(count);
  for (const std::size_t key : keys) points.emplace_back(ComparedKey{key}, ComparedKey{keys[key]});
  return points;
}

/// Since the last call, shared among so many.
double comparisons_for_each_of(std::size_t count) {
  return static_cast<double>(std::exchange(ComparedKey::comparisons, 0)) / static_cast<double>(count);
}

TEST(Comparisons, GrowAsLogForEachPointOfABuildAndAsLogSquaredForAnEcdfInTwoKeys) {
  Growth build{few_records, many_records};
  Growth query = build;
  const auto measure = [](std::size_t count, double& per_point, double& per_query) {
    const std::vector<ComparedPoint> points = scattered_points(count);
    ComparedKey::comparisons = 0;
    const Ecdf<ComparedKey, ComparedKey> ecdf(points);
    per_point = comparisons_for_each_of(count);
    for (const ComparedPoint& probe : std::span(points).first(few_records))
      EXPECT_GT(ecdf.count_at_most(probe), 0U);
    per_query = comparisons_for_each_of(few_records);
  };
  measure(few_records, build.work_on_few, query.work_on_few);
  measure(many_records, build.work_on_many, query.work_on_many);
  expect_log_to_the(1, build);
  expect_log_to_the(2, query);
}

TEST(Comparisons, GrowAsLogForAMaximalPointInTwoKeys) {
  // Much of the work is to scan a leaf, which would hide a second factor if the span began above one leaf.
  constexpr std::size_t probes = 64;
  const auto per_query = [](std::size_t count) {
    // On a falling line each point is maximal, and needs both conditions to show it.
    std::vector<ComparedPoint> points = scattered_points(count);
    for (auto& [x, y] : points) y.value = count - x.value;
    const Maxima<ComparedKey, ComparedKey> maxima(points);
    ComparedKey::comparisons = 0;
    for (const ComparedPoint& probe : std::span(points).first(probes)) EXPECT_TRUE(maxima.is_maximal(probe));
    return comparisons_for_each_of(probes);
  };
  expect_log_to_the(1, Growth::of(per_query, probes, many_records));
}

/// Series of rising keys at random places, each up to half as long as all before it: these unbalance nodes at
/// every depth, next to others whose fixups are not yet done.
std::vector<std::size_t> bursts(std::size_t count) {
  std::mt19937 random(4);
  std::vector<std::size_t> keys;
  while (keys.size() < count) {
    const std::size_t start = std::size_t{random()} << 20;
    const std::size_t length = std::min(count - keys.size(), 1 + random() % (keys.size() / 2 + 1));
    for (std::size_t key = start; key < start + length; ++key) keys.push_back(key);
  }
  return keys;
}

/// Inserts the keys, and erases them in the same order. Counts what is freed too.
template <class Tree>
std::size_t largest_update(const std::vector<std::size_t>& keys) {
  Tree tree;
  std::size_t largest = 0;
  Tally::updates = 0;
  for (const std::size_t key : keys) {
    tree.insert(key);
    largest = std::max(largest, std::exchange(Tally::updates, 0));
  }
  for (const std::size_t key : keys) {
    EXPECT_TRUE(tree.erase(key));
    largest = std::max(largest, std::exchange(Tally::updates, 0));
  }
  return largest;
}

TEST(WorstCase, BoundsEverySingleUpdateWhereRotateDoesNot) {
  using Bounded = RangeRestricted<Tally, std::identity, Balance::worst_case, Events>;
  using Amortised = RangeRestricted<Tally, std::identity, Balance::rotate>;
  constexpr std::size_t levels = is_sanitized ? 12 : 15;
  const std::vector<std::size_t> keys = bursts(std::size_t{1} << levels);
  Events::reset();
  EXPECT_LE(largest_update<Bounded>(keys), 30 * levels);
  EXPECT_GT(largest_update<Amortised>(keys), keys.size() / 4);
  EXPECT_GT(Events::largest_rank[TreeEvent::single_rotation], keys.size() / 4);
  EXPECT_GT(Events::count[TreeEvent::panic], 0);
  EXPECT_LE(Events::largest_rank[TreeEvent::panic], 32);
}

TEST(WorstCase, BoundsEverySingleUpdateWhenNested) {
  using Inner = RangeRestricted<Tally, std::identity, Balance::worst_case>;
  using Outer = RangeRestricted<Inner, std::identity, Balance::worst_case>;
  constexpr std::size_t levels = is_sanitized ? 9 : 12;
  constexpr std::size_t size = std::size_t{1} << levels;
  for (const auto& keys : {bursts(size), counted::keys_of(Workload::ascending, size)}) {
    EXPECT_LE(largest_update<Outer>(keys), 50 * levels * levels);
  }
}

TEST(WorstCase, HurriesWhenANodeMustRotateJustAfterItsChild) {
  // The root is brought to the brink of a rotation; then its heavy child rotates, which leaves it not
  // eligible; then only its light side is erased from, the fastest way to PANIC.
  constexpr std::size_t size = is_sanitized ? 1 << 12 : 1 << 15;
  RangeRestricted<Tally, std::identity, Balance::worst_case, Events> tree(
      counted::keys_of(Workload::ascending, size));
  std::size_t low = 0;
  std::size_t high = size;
  const auto erase_lowest_until = [&](std::size_t end) {
    for (; low < end; ++low) ASSERT_TRUE(tree.erase(low));
  };
  // The heavy child, of the keys from size / 2, rotates when its left half is 21.9% of it.
  const auto heavy_rank = static_cast<std::size_t>(size / 4.0 / 0.21904) + 1;
  while (high < size / 2 + heavy_rank - 4) tree.insert(high++);
  erase_lowest_until(size / 2 - static_cast<std::size_t>(heavy_rank * 0.2805) - 8);
  Events::reset();
  while (Events::largest_rank[TreeEvent::single_rotation] < size &&
         Events::largest_rank[TreeEvent::double_rotation] < size) {
    tree.insert(high++);
  }

  std::size_t largest = 0;
  Tally::updates = 0;
  while (low < size / 2) {
    erase_lowest_until(low + 1);
    largest = std::max(largest, std::exchange(Tally::updates, 0));
  }
  tree.check();
  EXPECT_LE(Events::largest_rank[TreeEvent::panic], 32);
  EXPECT_GT(largest, 300) << "the root was never short of time";
  EXPECT_LE(largest, 1200);
}

}  // namespace
}  // namespace rangefold::test
