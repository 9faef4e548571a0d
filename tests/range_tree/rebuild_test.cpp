#include <set>

#include "tests/support/oracle.hpp"
#include "tests/support/scratch.hpp"
#include "tests/support/tree_shape.hpp"

namespace rangefold::testing {
namespace {

class PartialRebuilds : public ::testing::TestWithParam<std::size_t> {};

TEST_P(PartialRebuilds, ReachEveryLevelAndLeaveTheRestShared) {
  const Scratch folder(memory_folder());
  Random random(3);
  Oracle oracle = Oracle::of_random_rows(random, GetParam(), GetParam() == 2 ? 1000 : 400);
  const Index index = oracle.build(folder / "t.rf", {{.sums = {{"w"}}, .fanout = 3, .node_size = 4}});
  TreeShape before(folder / "t.rf");
  const unsigned levels = before.levels();
  ASSERT_GE(levels, 3U);

  std::set<unsigned> rebuilt_levels;
  while (rebuilt_levels.size() < levels && oracle.rows.size() > 100) {
    // Eating into one end strains the smallest subtrees first, and then ever larger ones.
    const auto leftmost =
        std::ranges::min_element(oracle.rows, {}, [](const auto& row) { return row.second.keys[0]; });
    Transaction transaction = index.write();
    ASSERT_TRUE(transaction.erase(leftmost->first));
    oracle.rows.erase(leftmost);
    if (transaction.commit().subtrees_rebuilt == 0) continue;

    const TreeShape after(folder / "t.rf");
    for (const unsigned depth : before.rebuilt_in(after)) {
      if (!rebuilt_levels.insert(depth).second) continue;
      EXPECT_TRUE(depth == 0 || before.far_end_stays_in(after)) << "the far end was rebuilt too";
      index.read().check();
      oracle.expect_same(index.read(), random);
    }
    before = after;
  }
  EXPECT_EQ(rebuilt_levels.size(), levels);
}

INSTANTIATE_TEST_SUITE_P(PlaneAndOuterKey, PartialRebuilds, ::testing::Values(2, 3));

TEST(GroupsToRebuild, AreTheStrainedChildrenAndWhatTheyNeedOfTheirNeighbours) {
  const std::vector<RowCount> weights{10, 30, 10, 10, 1, 10, 10, 10, 0};
  const std::vector<bool> strained{false, true, false, false, true, false, false, false, true};
  EXPECT_TRUE(groups_to_rebuild(weights, strained, 6) == (std::vector<ChildGroup>{{1, 2}, {4, 6}, {7, 9}}));
}

}  // namespace
}  // namespace rangefold::testing
