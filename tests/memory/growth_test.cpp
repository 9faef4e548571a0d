#include <gtest/gtest.h>

#include <algorithm>
#include <cstddef>
#include <functional>
#include <random>
#include <utility>
#include <vector>

#include "rangefold/memory.hpp"
#include "tests/memory/counted.hpp"
#include "tests/memory/support.hpp"

namespace rangefold::test {
namespace {

using counted::Workload;
using Tally = counted::Tally<std::size_t>;
using Events = EventsAt<1>;

template <Balance policy>
void expect_slow_growth(Workload workload, std::size_t few_records, std::size_t many_records) {
  SCOPED_TRACE(name_of(workload));
  const counted::Work few = counted::measure<policy>(workload, few_records);
  const counted::Work many = counted::measure<policy>(workload, many_records);
  EXPECT_LE(many.mean_updates, counted::most_mean_growth * few.mean_updates);
  EXPECT_LE(many.mean_questions, counted::most_mean_growth * few.mean_questions);
  if (policy == Balance::worst_case) {
    EXPECT_LE(many.largest_update, counted::most_largest_update_growth * few.largest_update);
  }
}

/// Every workload over a short span, and one over the full span. The benchmark runs them all in full.
template <Balance policy>
void expect_slow_growth(Workload in_full) {
  for (const Workload workload : counted::workloads) expect_slow_growth<policy>(workload, 1 << 10, 1 << 12);
  if (!is_sanitized) expect_slow_growth<policy>(in_full, counted::few_records, counted::many_records);
}

TEST(Growth, IsSlowUnderRebuild) {
  expect_slow_growth<Balance::rebuild>(Workload::ascending);
}

TEST(Growth, IsSlowUnderRotate) {
  expect_slow_growth<Balance::rotate>(Workload::descending);
}

TEST(Growth, IsSlowUnderWorstCase) {
  expect_slow_growth<Balance::worst_case>(Workload::zigzag);
}

/// Runs of rising keys at random places, each up to half as long as all before it: these unbalance nodes at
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
