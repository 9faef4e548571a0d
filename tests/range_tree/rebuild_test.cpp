#include <set>

#include "index/index_state.hpp"
#include "range_tree/outer_node.hpp"
#include "tests/support/oracle.hpp"
#include "tests/support/scratch.hpp"

namespace rangefold::testing {
namespace {

/// The separators of every node of a tree, each with its depth.
using Separators = std::set<std::pair<unsigned, SortKey>>;

void collect_separators(const Pages& pages, const RangeTreeSpec& spec, PageRef ref, unsigned depth,
                        Separators& into) {
  const std::byte* page = pages.read(ref);
  std::vector<SortKey> firsts;
  std::vector<PageRef> children;
  if (kind_of(page) == PageKind::plane_node) {
    const PlaneNode node = PlaneNode::decode(pages, spec.plane(), page);
    firsts = node.firsts;
    for (const PlaneChild& child : node.children) children.push_back(child.ref);
  } else if (kind_of(page) == PageKind::outer_node) {
    const OuterNode node(pages, page, spec.options().overlap);
    firsts = node.firsts();
    for (std::size_t child = 0; child < node.size(); ++child) children.push_back(node.child(child).ref);
  }
  for (std::size_t child = 0; child < children.size(); ++child) {
    if (child > 0) into.emplace(depth, firsts[child]);
    collect_separators(pages, spec, children[child], depth + 1, into);
  }
}

Separators separators_of(const std::filesystem::path& path) {
  const auto snapshot = detail::IndexState(storage::Store::open(path, false)).snapshot();
  const Forest forest = snapshot->forest();
  Separators separators;
  collect_separators(forest.pages, forest.table().trees().front(), forest.runs().front().trees.front().tree,
                     0, separators);
  return separators;
}

class PartialRebuilds : public ::testing::TestWithParam<std::size_t> {};

// A separator changes only when its node's children are rebuilt, and one that stays shows that the node above
// was not.
TEST_P(PartialRebuilds, ReachEveryLevelAndLeaveTheRestShared) {
  const Scratch folder(memory_folder());
  Random random(3);
  Oracle oracle = Oracle::of_random_rows(random, GetParam(), GetParam() == 2 ? 1000 : 400);
  const Index index = oracle.build(folder / "t.rf", {{.sums = {{"w"}}, .fanout = 3, .node_size = 4}});
  Separators before = separators_of(folder / "t.rf");
  const unsigned levels = before.rbegin()->first + 1;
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

    const Separators after = separators_of(folder / "t.rf");
    const auto gone =
        std::ranges::find_if(before, [&](const auto& separator) { return !after.contains(separator); });
    if (gone != before.end() && rebuilt_levels.insert(gone->first).second) {
      EXPECT_TRUE(after.contains(*before.rbegin()) || gone->first == 0) << "the far end was rebuilt too";
      index.read().check();
      oracle.expect_same(index.read(), random);
    }
    before = after;
  }
  EXPECT_EQ(rebuilt_levels.size(), levels);
}

INSTANTIATE_TEST_SUITE_P(PlaneAndOuterKey, PartialRebuilds, ::testing::Values(2, 3));

TEST(RunsToRebuild, AreTheStrainedChildrenAndWhatTheyNeedOfTheirNeighbours) {
  const std::vector<RowCount> weights{10, 30, 10, 10, 1, 10, 10, 10, 0};
  const std::vector<bool> strained{false, true, false, false, true, false, false, false, true};
  EXPECT_TRUE(runs_to_rebuild(weights, strained, 6) == (std::vector<ChildRange>{{1, 2}, {4, 6}, {7, 9}}));
}

}  // namespace
}  // namespace rangefold::testing
