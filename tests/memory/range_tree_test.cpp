#include <gtest/gtest.h>

#include <bitset>
#include <cstddef>
#include <limits>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "rangefold/memory.hpp"
#include "tests/memory/support.hpp"

namespace rangefold::test {
namespace {

/// Has no inverse, and counts a value that is folded twice.
struct SumAndMax {
  using Value = int;
  struct Total {
    explicit Total(int value) : sum(value), max(value) {}
    Total(long long total, int largest) : sum(total), max(largest) {}
    bool operator==(const Total&) const = default;
    long long sum;
    int max;
  };
  static inline std::size_t calls = 0;

  static Total identity() { return {0, std::numeric_limits<int>::min()}; }
  static Total combine(const Total& first, const Total& second) {
    ++calls;
    return {first.sum + second.sum, std::max(first.max, second.max)};
  }
};

/// The keys are the items' first components, and the value is the last.
template <Balance policy, std::size_t... axes>
void compare_range_tree_with_scan(std::size_t peak, int steps) {
  const auto point_of = [](const Item& item) { return std::tuple(item[axes]...); };
  using Tree = RangeTree<decltype(point_of({})), SumAndMax, policy>;
  using Pair = std::pair<typename Tree::Point, int>;
  Tree tree;
  Churn churn(peak, 6);
  for (int step = 0; step < steps; ++step) {
    const Churn::Update update = churn.next();
    churn.apply(update);
    if (update.is_insert) {
      tree.insert(point_of(update.item), update.item.back());
    } else {
      ASSERT_TRUE(tree.erase(point_of(update.item), update.item.back())) << "step " << step;
    }
    if (step % (is_sanitized ? 100 : 20) != 0) continue;

    tree.check();
    const Intervals box = churn.box();
    std::vector<Pair> expected;
    SumAndMax::Total total = SumAndMax::identity();
    for (const Item& item : churn.inside(box, sizeof...(axes))) {
      expected.emplace_back(point_of(item), item.back());
      total = SumAndMax::combine(total, SumAndMax::Total(item.back()));
    }
    std::vector<Pair> reported;
    for (const auto& [point, value] : tree.report(box[axes].range()...)) reported.emplace_back(point, value);
    ASSERT_EQ(sorted(reported), sorted(expected)) << "step " << step;
    ASSERT_EQ(tree.count(box[axes].range()...), expected.size()) << "step " << step;
    ASSERT_TRUE(tree.fold(box[axes].range()...) == total) << "step " << step;
  }
}

template <class Policy>
class RangeTreeUnder : public ::testing::Test {};
TYPED_TEST_SUITE(RangeTreeUnder, Policies);

TYPED_TEST(RangeTreeUnder, AgreesWithAScanOnTwoKeys) {
  compare_range_tree_with_scan<TypeParam::value, 0, 1>(600, is_sanitized ? 3300 : 8000);
}

TEST(RangeTree, AgreesWithAScanOnOneKey) {
  compare_range_tree_with_scan<Balance::rotate, 0>(1000, 8000);
}

TEST(RangeTree, AgreesWithAScanOnThreeKeys) {
  compare_range_tree_with_scan<Balance::worst_case, 0, 1, 2>(500, is_sanitized ? 1400 : 4000);
}

TEST(RangeTree, FoldsWholeNodesAndNotEachPoint) {
  using Tree = RangeTree<std::tuple<int, int>, SumAndMax>;
  constexpr int side = 150;
  std::vector<Tree::Entry> entries;
  entries.reserve(side * side);
  for (int cell = 0; cell < side * side; ++cell) entries.push_back({{cell % side, cell / side}, 1});
  const Tree tree(entries);
  SumAndMax::calls = 0;
  EXPECT_EQ(tree.fold({1, side - 2}, {1, side - 2}).sum, (side - 2) * (side - 2));
  EXPECT_LT(SumAndMax::calls, entries.size() / 10);
}

TEST(RangeTree, TakesStringKeysAndATotalWithNoOrder) {
  struct Flags {
    using Value = unsigned;
    static std::bitset<8> identity() { return {}; }
    static std::bitset<8> combine(std::bitset<8> first, std::bitset<8> second) { return first | second; }
  };
  RangeTree<std::tuple<std::string, double>, Flags> tree;
  for (int number = 100; number < 400; ++number) tree.insert({std::to_string(number), number}, number / 100);
  tree.check();
  EXPECT_EQ(tree.count({"2", excluding("3")}, {}), 100);
  EXPECT_EQ(tree.fold({"1", "250"}, {excluding(199), unbounded}), 0b10);
  EXPECT_EQ(tree.fold({"1", "250"}, {199, unbounded}), 0b11);
  EXPECT_EQ(tree.fold({"b", "a"}, {}), 0);
}

TEST(RangeTree, ErasesOnlyThePointWithTheValueGiven) {
  RangeTree<std::tuple<int>, MinOf<int>> tree;
  tree.insert({1}, 5);
  tree.insert({1}, 7);
  EXPECT_FALSE(tree.erase({1}, 6));
  EXPECT_EQ(tree.fold({1, 1}), 5);
  EXPECT_TRUE(tree.erase({1}, 5));
  EXPECT_EQ(tree.fold({1, 1}), 7);
  tree.clear();
  EXPECT_EQ(tree.fold({}), std::nullopt);
}

TEST(RangeTree, RefusesNanKeysAndValues) {
  constexpr double nan = std::numeric_limits<double>::quiet_NaN();
  using Tree = RangeTree<std::tuple<double>, SumOf<double>>;
  Tree tree;
  tree.insert({1}, 3);
  EXPECT_EQ(error_of([&] { tree.insert({nan}, 3); }), ErrorCode::bad_input);
  EXPECT_EQ(error_of([&] { tree.insert({1}, nan); }), ErrorCode::bad_input);
  EXPECT_EQ(error_of([&] { tree = Tree(std::vector<Tree::Entry>{{{nan}, 3}}); }), ErrorCode::bad_input);
  EXPECT_FALSE(tree.erase({nan}, 3));
  EXPECT_EQ(tree.fold({}), 3);
}

}  // namespace
}  // namespace rangefold::test
