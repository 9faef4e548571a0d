#include "tests/support/oracle.hpp"
#include "tests/support/scratch.hpp"

namespace rangefold::testing {
namespace {

class Build : public ::testing::Test {
 protected:
  Scratch folder_{memory_folder()};
  std::filesystem::path path_ = folder_ / "t.rf";
  Random random_{1};
};

TEST_F(Build, AgreesWithAScanAtSizesAroundPageBoundaries) {
  for (const RowId rows : {0, 1, 2, 127, 128, 129, 447, 448, 449, 1025, 3584, 3585, 9000}) {
    const Oracle oracle = Oracle::of_random_rows(random_, 2, rows);
    oracle.expect_same(oracle.build(path_, {.force = true}).read(), random_);
  }
}

TEST_F(Build, SpillsWithinTheSmallestBudget) {
  Oracle oracle = Oracle::of_random_rows(random_, 3, 70'000);
  for (auto& [id, row] : oracle.rows) row.note.append(250, 'x');
  const Index index = oracle.build(path_, {.resources = {.memory_bytes = min_memory_bytes}});
  oracle.expect_same(index.read(), random_, 4);
}

TEST_F(Build, EveryRuleSurvivesEqualInfiniteAndExtremeKeys) {
  const std::array<double, 8> pool{-HUGE_VAL, -1.7e308, -5e-324, 0, 5e-324, 1, 1.7e308, HUGE_VAL};
  for (const Cluster rule :
       {Cluster::kd, Cluster::trie, Cluster::quad, Cluster::cells, Cluster::sorted, Cluster::none}) {
    Oracle oracle = Oracle::of_random_rows(random_, 3, 900);
    for (auto& [id, row] : oracle.rows) {
      row.keys = {id % 3 == 0 ? std::ldexp(1.0, static_cast<int>(id)) : pool[random_() % 8], 7,
                  id < 500 ? 0 : pool[random_() % 8]};
    }
    const Layout layout{.cluster = rule, .trees = {{{"k0", "k2"}}}, .node_size = 8};
    oracle.expect_same(oracle.build(path_, {layout, {}, true}).read(), random_);
  }
}

TEST_F(Build, AWideCountReadsNoMorePagesThanASmallOne) {
  const Oracle oracle = Oracle::of_random_rows(random_, 2, 40'000);
  const Snapshot now = oracle.build(path_).read();
  const auto pages = [&](double reach, Plan plan) {
    ReadCost cost;
    EXPECT_GT(
        now.count(now.box().between("k0", -reach / 7, reach / 7).between("k1", -reach, reach), {plan, &cost}),
        0U);
    return cost.pages_read;
  };
  EXPECT_LE(pages(90'000, Plan::automatic), pages(3000, Plan::tree) + 6);
  EXPECT_GT(pages(90'000, Plan::rows), 2 * pages(90'000, Plan::automatic));
}

TEST_F(Build, LeavesNothingAfterADuplicateIdOrACancellation) {
  Builder twice(path_, Schema().id("n").key<double>("x"));
  for (const std::int64_t id : {5, 42, 7, 42}) twice.add({id, 1.0});
  try {
    twice.finish();
    ADD_FAILURE();
  } catch (const Error& error) {
    EXPECT_EQ(error.code(), ErrorCode::duplicate_id);
    EXPECT_EQ(error.id(), 42);
  }
  EXPECT_EQ(failure_of([&] { twice.add({std::int64_t{1}, 1.0}); }), ErrorCode::misuse);

  Builder cancelled(path_, Schema().key<double>("x"),
                    {.resources = {.progress = [](const Progress&) { return false; }}});
  cancelled.add({1.0});
  EXPECT_EQ(failure_of([&] { cancelled.finish(); }), ErrorCode::cancelled);
  EXPECT_TRUE(std::filesystem::is_empty(folder_.path()));
}

TEST_F(Build, RefusesALayoutThatNoDiskCouldHoldBeforeWritingIt) {
  Schema schema;
  std::vector<std::string> keys;
  for (std::size_t key = 0; key < max_keys; ++key) schema.key<double>(keys.emplace_back(key_name(key)));
  Builder builder(path_, schema, {{.trees = {{keys}}, .fanout = 4, .overlap = true, .node_size = 4}});
  std::vector<Cell> row(max_keys);
  for (int added = 0; added < 20'000; ++added) {
    for (Cell& cell : row) cell = static_cast<double>(random_() >> 11);
    builder.add(row);
  }
  try {
    builder.finish();
    ADD_FAILURE();
  } catch (const Error& error) {
    EXPECT_NE(std::string(error.what()).find("would take about"), std::string::npos) << error.what();
  }
}

}  // namespace
}  // namespace rangefold::testing
