#include <cfloat>

#include "tests/support/merges.hpp"
#include "tests/support/oracle.hpp"
#include "tests/support/scratch.hpp"

namespace rangefold::testing {
namespace {

TEST(FloatSums, IgnoreHugeValuesOutsideTheBoxAndThoseDeleted) {
  const Scratch folder(memory_folder());
  Random random(1);
  Oracle oracle = Oracle::of_random_rows(random, 2, 3000);
  const PlainBox rim{{{0, {-HUGE_VAL, -12'000}}}};
  for (auto& [id, row] : oracle.rows)
    row.f = (rim.holds(row) ? 1e200 : 1e-9) * static_cast<double>(pick(random, 1, 99));
  const Index index = oracle.build(folder / "t.rf", {{.node_size = 16}});
  oracle.expect_same(index.read(), random, 40);

  Transaction transaction = index.write();
  transaction.erase(rim.in(transaction.box()));
  transaction.commit();
  std::erase_if(oracle.rows, [&](const auto& row) { return rim.holds(row.second); });
  const Snapshot now = index.read();
  now.check();
  oracle.expect_same(now, random, 20);

  ReadCost cost;
  static_cast<void>(now.summary(now.box().above("k0", -9000).below("k1", 9), "f", {true, false, false},
                                {Plan::tree, &cost}));
  EXPECT_EQ(cost.row_tree_searches, 0U) << "the range tree's sums should be good again";
}

TEST(FloatSums, IgnoreHugeValuesThatWaitInGoneRuns) {
  const Scratch folder(memory_folder());
  Random random(3);
  for (const double huge : {1e3, 1e9, 1e200}) {
    Oracle oracle = Oracle::of_random_rows(random, 2, 2000);
    for (auto& [id, row] : oracle.rows)
      row.f = (id % 20 == 0 ? huge : 1e-3) * static_cast<double>(pick(random, -99, 99));
    const Index index = oracle.build(folder / "t.rf", {{.node_size = 64}, {}, true});
    Transaction transaction = index.write(deferring);
    for (RowId id = 20; id <= 2000; id += 20) transaction.erase(oracle.rows.extract(id).key());
    transaction.commit();
    ASSERT_GT(bytes_of(index.read(), "deleted rows"), 0U);
    index.read().check();
    oracle.expect_same(index.read(), random, 20);
  }
}

TEST(FloatSums, SurviveAnOverflowOnTheWay) {
  const Scratch folder(memory_folder());
  Builder builder(folder / "t.rf", Schema().key<double>("x").key<double>("y").value<double>("f"),
                  {{.node_size = 4}});
  for (int row = 0; row < 101; ++row)
    builder.add({1.0 * row, 1.0 * (row % 7), row <= 50 ? DBL_MAX : -DBL_MAX});
  const Snapshot now = builder.finish().read();
  now.check();
  for (const Plan plan : {Plan::rows, Plan::tree}) {
    EXPECT_EQ(std::get<double>(now.summary(now.box(), "f", {}, {plan}).sum), DBL_MAX);
    const Summary half = now.summary(now.box().between("x", 3, 40), "f", {}, {plan});
    EXPECT_EQ(std::get<double>(half.sum), HUGE_VAL);
    EXPECT_DOUBLE_EQ(*half.mean, DBL_MAX);
  }
}

TEST(Stats, ComputeOnlyThePartsAskedForOnAnyNumberOfThreads) {
  const Scratch folder(memory_folder());
  Random random(2);
  const Oracle oracle = Oracle::of_random_rows(random, 3, 500);
  const Snapshot now = oracle.build(folder / "t.rf", {{.node_size = 8}}).read();
  std::vector<Box> boxes;
  while (boxes.size() < 600) boxes.push_back(oracle.random_box(random).in(now.box()));
  const std::vector<Stats> sums = now.stats(boxes, {true, false, false}, {.threads = 3});
  const std::vector<Stats> maxima = now.stats(boxes, {false, false, true}, {.threads = 3});
  const std::vector<std::uint64_t> counts = now.count(boxes, {.threads = 3});
  for (std::size_t at = 0; at < boxes.size(); ++at) {
    const Stats all = now.stats(boxes[at]);
    ASSERT_EQ((std::array{sums[at].count, maxima[at].count, counts[at]}),
              (std::array{all.count, all.count, all.count}));
    ASSERT_TRUE(sums[at].values[0].sum == all.values[0].sum && sums[at].values[0].max == Cell());
    ASSERT_TRUE(maxima[at].values[1].max == all.values[1].max && maxima[at].values[1].min == Cell());
  }
}

}  // namespace
}  // namespace rangefold::testing
