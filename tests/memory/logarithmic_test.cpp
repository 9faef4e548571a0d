#include <gtest/gtest.h>

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

#include "rangefold/memory.hpp"
#include "tests/memory/support.hpp"

namespace rangefold::test {
namespace {

/// Counts the items whose second component passes. It keeps only a view of the records.
struct FrozenCount {
  using Record = Item;
  using Question = Interval;
  using Answer = std::size_t;

  static inline std::size_t records_built = 0;
  static inline std::size_t questions = 0;

  explicit FrozenCount(std::span<const Item> sorted_items) : items(sorted_items) {
    Fault::maybe_throw();
    EXPECT_TRUE(std::is_sorted(items.begin(), items.end()));
    records_built += items.size();
  }
  [[nodiscard]] Answer ask(const Interval& interval) const {
    ++questions;
    return std::count_if(items.begin(), items.end(),
                         [&](const Item& item) { return interval.holds(item[1]); });
  }
  static Answer combine(Answer first, Answer second) { return first + second; }

  std::span<const Item> items;
};

struct InvertibleCount : FrozenCount {
  using FrozenCount::FrozenCount;
  static Answer subtract(Answer whole, Answer part) { return whole - part; }
};

static_assert(DynamicStructure<Logarithmic<InvertibleCount>>);
static_assert(Decomposable<Logarithmic<FrozenCount>> && !DynamicStructure<Logarithmic<FrozenCount>>);

constexpr Interval everything{0, 0, Interval::End::open, Interval::End::open};

TEST(Logarithmic, AgreesWithBruteForceAloneAndRangeRestricted) {
  Logarithmic<InvertibleCount> alone;
  RangeRestricted<Logarithmic<InvertibleCount>, ByAxis<0>, Balance::rotate> restricted;
  Churn churn(80, 10);
  for (int step = 0; step < 1500; ++step) {
    const Churn::Update update = churn.next();
    churn.apply(update);
    ASSERT_TRUE(update_tree(alone, update));
    ASSERT_TRUE(update_tree(restricted, update));
    if (std::count(churn.items().begin(), churn.items().end(), update.item) == 0) {
      ASSERT_FALSE(alone.erase(update.item));
    }
    ASSERT_EQ(alone.size(), churn.items().size());
    const Intervals box = churn.box();
    ASSERT_EQ(restricted.ask({box[0].range(), box[1]}), churn.inside(box, 2).size());
    ASSERT_EQ(alone.ask(box[1]), churn.inside({everything, box[1]}, 2).size());
  }
}

TEST(Logarithmic, RebuildsARecordOnceALevelAndAsksABlockALevel) {
  constexpr std::size_t levels = 12;
  constexpr int size = (1 << levels) - 1;
  Logarithmic<FrozenCount> counts;
  FrozenCount::records_built = 0;
  for (int key = 0; key < size; ++key) counts.insert({-key, key, 0, 0});
  EXPECT_LE(FrozenCount::records_built, size * levels);
  FrozenCount::questions = 0;
  EXPECT_EQ(counts.ask(everything), size);
  EXPECT_EQ(FrozenCount::questions, levels);
}

TEST(Logarithmic, DoesNotGrowWithWhatWasErased) {
  Logarithmic<InvertibleCount> counts(std::vector<Item>{{2, 0, 0, 0}, {1, 0, 0, 0}});
  FrozenCount::records_built = 0;
  constexpr int rounds = 2000;
  for (int key = 0; key < rounds; ++key) {
    counts.insert({0, key, 0, 0});
    ASSERT_TRUE(counts.erase({0, key, 0, 0}));
  }
  EXPECT_EQ(counts.ask(everything), 2);
  EXPECT_LE(FrozenCount::records_built, 6 * rounds);
}

TEST(Logarithmic, AnUpdateThatThrowsChangesNothing) {
  Logarithmic<InvertibleCount> counts;
  Churn churn(20, 11);
  for (int step = 0; step < 200; ++step) {
    const Churn::Update update = churn.next();
    for (int builds = 0; counts.size() == churn.items().size(); ++builds) {
      ASSERT_EQ(counts.ask(everything), churn.items().size());
      Fault::calls_left = builds;
      try {
        update_tree(counts, update);
        EXPECT_GT(builds, 0);
      } catch (const Fault&) {
        EXPECT_EQ(counts.size(), churn.items().size());
      }
      Fault::calls_left.reset();
    }
    churn.apply(update);
  }
}

}  // namespace
}  // namespace rangefold::test
