#include <gtest/gtest.h>

#include <cstddef>
#include <optional>
#include <random>

#include "rangefold/memory.hpp"
#include "tests/memory/support.hpp"

namespace rangefold::test {
namespace {

template <class Policy>
class ThrowingInnerUnder : public ::testing::Test {};
TYPED_TEST_SUITE(ThrowingInnerUnder, Policies);

/// Runs `action` while every call of Bag after the first `calls` throws. Returns whether it failed.
bool fails_after(int calls, const auto& action) {
  Fault::calls_left = calls;
  bool failed = false;
  try {
    action();
  } catch (const Fault&) {
    failed = true;
  }
  Fault::calls_left.reset();
  return failed;
}

/// Fails one update of a history at each of its inner calls in turn, on a tree that is replayed each time.
template <Balance policy, std::size_t depth>
void fail_every_call_of_update(std::size_t peak, int failing_step) {
  using Nested = Nest<policy, depth>;
  for (int calls = 0;; ++calls) {
    typename Nested::Type tree;
    Churn churn(peak, 9);
    Churn::Update update = churn.next();
    for (int step = 0; step < failing_step; ++step, update = churn.next()) {
      update_tree(tree, update);
      churn.apply(update);
    }
    if (!fails_after(calls, [&] { update_tree(tree, update); })) {
      ASSERT_GT(calls, 0);
      return;
    }

    SCOPED_TRACE(::testing::Message() << "step " << failing_step << ", call " << calls);
    ASSERT_EQ(tree.size(), churn.items().size());
    ASSERT_EQ(sorted(tree.ask({})), sorted(churn.items()));
    const Intervals box = churn.box();
    ASSERT_EQ(sorted(tree.ask(Nested::question(box))), churn.inside(box, depth));

    ASSERT_TRUE(fails_after(0, [&] { update_tree(tree, update); }));
    ASSERT_TRUE(update_tree(tree, update));
    churn.apply(update);
    tree.check();
    ASSERT_EQ(sorted(tree.ask(Nested::question(box))), churn.inside(box, depth));
  }
}

TYPED_TEST(ThrowingInnerUnder, AFailedUpdateChangesNoAnswerAndCanBeTriedAgain) {
  for (int step = 0; step < 60; ++step) fail_every_call_of_update<TypeParam::value, 1>(20, step);
}

TYPED_TEST(ThrowingInnerUnder, SoDoesOneThatFailsTwoLevelsDown) {
  for (int step = 0; step < 20; ++step) fail_every_call_of_update<TypeParam::value, 2>(8, step);
}

TYPED_TEST(ThrowingInnerUnder, AFailedQuestionOrRebuildChangesNothing) {
  typename Nest<TypeParam::value, 1>::Type tree;
  for (int key = 0; key < 20; ++key) tree.insert({key, 0, 0, 0});
  EXPECT_TRUE(fails_after(1, [&] { (void)tree.ask({{3, 17}, {}}); }));
  EXPECT_TRUE(fails_after(30, [&] { tree.rebuild(); }));
  tree.check();
  EXPECT_EQ(tree.ask({{3, 17}, {}}).size(), 15);
}

TYPED_TEST(ThrowingInnerUnder, RebuildEndsTheScanning) {
  typename Nest<TypeParam::value, 1>::Type tree;
  for (int key = 0; key < 100; ++key) tree.insert({key, 0, 0, 0});
  const auto ask_all = [&] { EXPECT_EQ(tree.ask({}).size(), 100); };
  ASSERT_TRUE(fails_after(0, [&] { tree.insert({}); }));
  EXPECT_TRUE(fails_after(30, ask_all));
  tree.rebuild();
  EXPECT_FALSE(fails_after(30, ask_all));
}

/// A sum whose `combine` throws like Bag.
struct FragileSum {
  using Value = int;
  static int identity() { return 0; }
  static int combine(int first, int second) {
    Fault::maybe_throw();
    return first + second;
  }
};

TEST(ThrowingMonoid, LeavesARangeTreeWithThePointsItHad) {
  RangeTree<std::tuple<int, int>, FragileSum, Balance::worst_case> tree;
  std::mt19937 random(3);
  int failures = 0;
  for (int key = 0; key < 400; ++key) {
    const bool failed =
        fails_after(static_cast<int>(random() % 300), [&] { tree.insert({key, key % 7}, 2); });
    ASSERT_EQ(tree.fold({}, {}), 2 * (failed ? key : key + 1));
    if (failed) tree.insert({key, key % 7}, 2);
    failures += failed ? 1 : 0;
  }
  tree.check();
  EXPECT_GT(failures, 20);
}

}  // namespace
}  // namespace rangefold::test
