#include <set>

#include "tests/support/effort.hpp"
#include "tests/support/merges.hpp"
#include "tests/support/oracle.hpp"
#include "tests/support/scratch.hpp"

namespace rangefold::testing {
namespace {

using Side = std::pair<double, double>;

std::vector<Side> pieces_of(Side side) {
  return side.first <= side.second ? std::vector<Side>{side}
                                   : std::vector<Side>{{side.first, 24}, {0, side.second}};
}

/// The interface's table, piece by piece.
bool sides_relate(Side row, Side query, Relation relation) {
  const auto any_pair = [&](const auto& test) {
    return std::ranges::any_of(pieces_of(row), [&](Side own) {
      return std::ranges::any_of(pieces_of(query), [&](Side asked) { return test(own, asked); });
    });
  };
  const auto covers = [](Side outer, Side inner) {
    return std::ranges::all_of(pieces_of(inner), [&](Side piece) {
      return std::ranges::any_of(pieces_of(outer), [&](Side around) {
        return around.first <= piece.first && piece.second <= around.second;
      });
    });
  };
  switch (relation) {
    case Relation::intersects:
      return any_pair(
          [](Side own, Side asked) { return own.first <= asked.second && own.second >= asked.first; });
    case Relation::overlaps:
      return any_pair(
          [](Side own, Side asked) { return own.first < asked.second && own.second > asked.first; });
    case Relation::within:
      return covers(query, row);
    case Relation::contains:
      break;
  }
  return covers(row, query);
}

struct BoxCase {
  std::size_t dimensions;
  std::size_t circles;
};

class StoredBoxes : public ::testing::TestWithParam<BoxCase> {
 protected:
  /// Rows have whole ends, and queries halves too.
  Side random_side(std::size_t dimension, double step) {
    const auto end = [&] {
      return static_cast<double>(pick(random_, 0, static_cast<int>(24 / step))) * step;
    };
    const Side side{end(), end()};
    return dimension < GetParam().circles || side.first <= side.second ? side : Side{side.second, side.first};
  }

  void insert(Transaction& transaction) {
    std::vector<Side> sides;
    std::vector<Cell> cells;
    for (std::size_t dimension = 0; dimension < GetParam().dimensions; ++dimension) {
      sides.push_back(random_side(dimension, 1));
      cells.insert(cells.end(), {sides.back().first, sides.back().second});
    }
    cells.emplace_back(static_cast<std::int64_t>(sides[0].first));
    rows_[transaction.insert(cells)] = sides;
  }

  std::set<RowId> random_query(Box& box, Relation relation) {
    std::map<std::size_t, Side> asked;
    for (auto left = pick(random_, 1, 3); left > 0; --left) {
      const std::size_t dimension = random_() % GetParam().dimensions;
      asked[dimension] = random_side(dimension, 0.5);
    }
    for (const auto& [dimension, side] : asked)
      box.between(key_name(dimension), side.first, side.second).relation(relation);
    std::set<RowId> matching;
    for (const auto& [id, sides] : rows_) {
      if (std::ranges::all_of(
              asked, [&](const auto& one) { return sides_relate(sides[one.first], one.second, relation); })) {
        matching.insert(id);
      }
    }
    return matching;
  }

  Scratch folder_{memory_folder()};
  Random random_{1};
  std::map<RowId, std::vector<Side>> rows_;
};

TEST_P(StoredBoxes, RelateToQueriesAsTheInterfaceSaysWhileRowsComeAndGo) {
  Schema schema;
  for (std::size_t dimension = 0; dimension < GetParam().dimensions; ++dimension) {
    const std::string name = key_name(dimension);
    schema.interval(name, name + "_min", name + "_max", dimension % 2 == 0 ? Type::integer : Type::floating);
    if (dimension < GetParam().circles) schema.wrap(name, {0, 24});
  }
  const Index index = Builder(folder_ / "t.rf", schema.value<std::int64_t>("w"), {{.node_size = 8}}).finish();
  for (const int added : {400, 30, 3}) {
    Transaction transaction = index.write(deferring);
    Box doomed = transaction.box();
    const std::set<RowId> gone = random_query(doomed, Relation::within);
    ASSERT_EQ(transaction.erase(doomed), gone.size());
    for (const RowId id : gone) rows_.erase(id);
    for (int done = 0; done < added; ++done) insert(transaction);
    transaction.commit();

    const Snapshot now = index.read();
    now.check();
    for (int tried = 0; tried < (is_sanitized ? 24 : 160); ++tried) {
      Box box = now.box();
      const std::set<RowId> expected = random_query(box, Relation(tried % 4));
      std::set<RowId> listed;
      for (const RowView row : now.query(box)) ASSERT_TRUE(listed.insert(row.id()).second);
      ASSERT_EQ(listed, expected);
      Int128 sum = 0;
      for (const RowId id : expected) sum += static_cast<std::int64_t>(rows_[id][0].first);
      for (const Plan plan : {Plan::rows, Plan::tree}) {
        ASSERT_EQ(now.count(box, {plan}), expected.size());
        ASSERT_TRUE(std::get<Int128>(now.summary(box, "w", {}, {plan}).sum) == sum);
      }
    }
  }
}

INSTANTIATE_TEST_SUITE_P(DimensionsAndCircles, StoredBoxes,
                         ::testing::Values(BoxCase{1, 0}, BoxCase{1, 1}, BoxCase{2, 0}, BoxCase{2, 1},
                                           BoxCase{3, 3}, BoxCase{10, 10}));

TEST(Rectangles, AreCountedByFourPlanes) {
  const Scratch folder(memory_folder());
  Builder builder(folder / "t.rf", Schema().interval<double>("x", "a", "b").interval<double>("y", "c", "d"));
  EXPECT_EQ(failure_of([&] { builder.add({2.0, 1.0, 0.0, 0.0}); }), ErrorCode::bad_input);
  for (int row = 0; row < 100; ++row) builder.add({1.0 * row, row + 2.0, 1.0 * row, row + 1.0});
  const Snapshot now = builder.finish().read();
  ReadCost cost;
  EXPECT_EQ(now.count(now.box().between("x", 10, 50).between("y", 5, 40), {Plan::tree, &cost}), 33U);
  EXPECT_EQ(cost.range_tree_searches, 4U);
  EXPECT_EQ(cost.row_tree_searches, 0U);
  EXPECT_EQ(now.count(now.box().at_least("b", 100)), 2U);
}

TEST(CircularKeys, TakeRangesThatWrapAndRefuseRowsOffTheCircle) {
  const Scratch folder(memory_folder());
  Builder builder(folder / "t.rf", Schema().key<std::int64_t>("hour").wrap("hour", {0, 24}));
  EXPECT_EQ(failure_of([&] { builder.add({25.0}); }), ErrorCode::bad_input);
  for (std::int64_t hour = 0; hour <= 24; ++hour) builder.add({hour});
  const Snapshot now = builder.finish().read();
  EXPECT_EQ(now.count(now.box().between("hour", 22, 5)), 9U);
  EXPECT_EQ(now.count(now.box().between("hour", 2.7, 2.2)), 25U);
  EXPECT_EQ(now.count(now.box().between("hour", 22, 5).between("hour", 4, 1).above("hour", 0)), 6U);
}

}  // namespace
}  // namespace rangefold::testing
