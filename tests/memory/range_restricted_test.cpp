#include <gtest/gtest.h>
#include <pthread.h>

#include <functional>
#include <list>
#include <ranges>
#include <utility>

#include "rangefold/memory.hpp"
#include "tests/memory/counted.hpp"
#include "tests/memory/support.hpp"

namespace rangefold::test {
namespace {

template <class Policy>
class RangeRestrictedUnder : public ::testing::Test {};
TYPED_TEST_SUITE(RangeRestrictedUnder, Policies);

template <Balance policy, class Events>
void expect_rare_steps_were_reached() {
  const bool rotates = policy == Balance::rotate || policy == Balance::worst_case;
  EXPECT_EQ(Events::count[TreeEvent::panic] > 0, policy != Balance::none);
  EXPECT_EQ(Events::count[TreeEvent::single_rotation] > 0, rotates);
  EXPECT_EQ(Events::count[TreeEvent::double_rotation] > 0, rotates);
  EXPECT_EQ(Events::count[TreeEvent::query_through_flag] > 0, policy == Balance::worst_case);
}

template <Balance policy, std::size_t depth>
void compare_with_brute_force(std::size_t peak, int steps) {
  using Nested = Nest<policy, depth>;
  typename Nested::Type tree;
  Churn churn(peak, depth);
  EventsAt<depth>::reset();
  for (int step = 0; step < steps; ++step) {
    const Churn::Update update = churn.next();
    churn.apply(update);
    ASSERT_TRUE(update_tree(tree, update)) << "step " << step;
    ASSERT_EQ(tree.size(), churn.items().size()) << "step " << step;
    tree.check();
    for (int query = 0; query < 3; ++query) {
      const Intervals box = churn.box();
      ASSERT_EQ(sorted(tree.ask(Nested::question(box))), churn.inside(box, depth)) << "step " << step;
    }
  }
  expect_rare_steps_were_reached<policy, EventsAt<depth>>();
}

TYPED_TEST(RangeRestrictedUnder, AgreesWithBruteForceOneLevelDeep) {
  compare_with_brute_force<TypeParam::value, 1>(is_sanitized ? 40 : 150, is_sanitized ? 600 : 2500);
}

TYPED_TEST(RangeRestrictedUnder, AgreesWithBruteForceTwoLevelsDeep) {
  compare_with_brute_force<TypeParam::value, 2>(is_sanitized ? 24 : 50, is_sanitized ? 400 : 800);
}

TYPED_TEST(RangeRestrictedUnder, AgreesWithBruteForceThreeLevelsDeep) {
  compare_with_brute_force<TypeParam::value, 3>(is_sanitized ? 14 : 24, 400);
}

TYPED_TEST(RangeRestrictedUnder, AgreesWithBruteForceFourLevelsDeep) {
  compare_with_brute_force<TypeParam::value, 4>(is_sanitized ? 10 : 14, 400);
}

TYPED_TEST(RangeRestrictedUnder, BuildsFromAnyRangeAndGoesOnUpdating) {
  using Nested = Nest<TypeParam::value, 3>;
  for (const std::size_t size : {0, 1, 2, 3, 7, 70}) {
    Churn churn(size, 5);
    while (churn.items().size() < size) churn.apply(churn.next());
    typename Nested::Type tree(std::list<Item>(churn.items().begin(), churn.items().end()));
    tree.check();
    for (int step = 0; step < 40; ++step) {
      const Intervals box = churn.box();
      ASSERT_EQ(sorted(tree.ask(Nested::question(box))), churn.inside(box, 3));
      const Churn::Update update = churn.next();
      churn.apply(update);
      ASSERT_TRUE(update_tree(tree, update));
    }
    tree.check();
  }
}

TYPED_TEST(RangeRestrictedUnder, ErasesOneCopyAtATimeAndNothingThatIsAbsent) {
  typename Nest<TypeParam::value, 1>::Type tree;
  const Item item{5, 5, 5, 5};
  EXPECT_FALSE(tree.erase(item));
  for (int copy = 0; copy < 50; ++copy) tree.insert(item);
  for (std::size_t left = 50; left > 0; --left) {
    for (const Item absent : {Item{4, 5, 5, 5}, Item{5, 4, 5, 5}, Item{5, 6, 5, 5}, Item{6, 5, 5, 5}}) {
      ASSERT_FALSE(tree.erase(absent));
    }
    ASSERT_EQ(tree.ask({{5, 5}, {}}), std::vector<Item>(left, item));
    ASSERT_TRUE(tree.erase(item));
  }
  EXPECT_FALSE(tree.erase(item));
  EXPECT_TRUE(tree.empty());
}

TYPED_TEST(RangeRestrictedUnder, CopiesAreIndependentAndMovesLeaveItEmpty) {
  using Tree = Nest<TypeParam::value, 2>::Type;
  Tree original;
  for (int key = 0; key < 30; ++key) original.insert({key, -key, 0, 0});
  Tree copy = original;
  ASSERT_TRUE(original.erase({3, -3, 0, 0}));
  copy.check();
  EXPECT_EQ(copy.ask({}).size(), 30);

  copy = original;
  const Tree moved = std::move(original);
  EXPECT_EQ(sorted(copy.ask({})), sorted(moved.ask({})));
  EXPECT_EQ(moved.size(), 29);
  EXPECT_TRUE(original.empty());  // NOLINT(bugprone-use-after-move)
}

TEST(Build, MergesForTheInnerLevelAndDoesNotSort) {
  using Scrambled =
      decltype([](std::size_t record) { return counted::ComparedKey{record * record % 10'007}; });
  using Inner = RangeRestricted<counted::Tally<std::size_t>, Scrambled>;
  constexpr std::size_t levels = 10;
  constexpr std::size_t size = std::size_t{1} << levels;
  counted::ComparedKey::comparisons = 0;
  const RangeRestricted<Inner, std::identity> tree(std::views::iota(std::size_t{0}, size));
  // A step of a merge compares two records, and so their keys at most twice.
  EXPECT_LE(counted::ComparedKey::comparisons, 2 * size * levels);
  EXPECT_EQ(tree.ask({}), size);
}

TEST(Unbalanced, NeedsNoStackForItsHeight) {
  // A frame for each of the 4,000 levels, at 16 bytes or more, would not fit.
  constexpr std::size_t height = is_sanitized ? 300 : 4000;
  constexpr std::size_t stack_bytes = is_sanitized ? 2 << 20 : 32 << 10;
  const auto grow_and_use = [](void* /*argument*/) -> void* {
    RangeRestricted<counted::Tally<std::size_t>, std::identity, Balance::none> tree;
    for (std::size_t key = 0; key < height; ++key) tree.insert(key);
    tree.check();
    EXPECT_EQ(tree.ask({{1, height - 2}, {}}), height - 2);
    EXPECT_TRUE(tree.erase(height - 1));
    EXPECT_EQ(decltype(tree)(tree).size(), height - 1);
    return nullptr;
  };
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, std::max<std::size_t>(stack_bytes, PTHREAD_STACK_MIN));
  pthread_t thread{};
  ASSERT_EQ(pthread_create(&thread, &attributes, grow_and_use, nullptr), 0);
  pthread_join(thread, nullptr);
  pthread_attr_destroy(&attributes);
}

TEST(Check, FindsAnAuxThatHasLostARecord) {
  struct Forgetful : Bag {
    void insert(const Item& item) {  // NOLINT(bugprone-derived-method-shadowing-base-method)
      if (ask({}).size() < 3) Bag::insert(item);
    }
  };
  RangeRestricted<Forgetful, ByAxis<0>> tree;
  for (int key = 0; key < 3; ++key) tree.insert({key, 0, 0, 0});
  tree.check();
  tree.insert({3, 0, 0, 0});
  EXPECT_EQ(error_of([&] { tree.check(); }), ErrorCode::damaged);
}

}  // namespace
}  // namespace rangefold::test
