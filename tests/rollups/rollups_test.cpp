
#include <cfloat>
#include <numeric>
#include <set>

#include "index/index_state.hpp"
#include "rollups/group_map.hpp"
#include "rollups/tuple_tree.hpp"
#include "tests/support/effort.hpp"
#include "tests/support/forgery.hpp"
#include "tests/support/merges.hpp"
#include "tests/support/oracle.hpp"
#include "tests/support/scratch.hpp"

namespace rangefold::testing {
namespace {

using Trees = std::vector<std::vector<std::string>>;

/// k1 is continuous, and the other keys have few values.
PlainRow coarse_row(Random& random, std::size_t keys) {
  PlainRow row;
  for (std::size_t key = 0; key < keys; ++key) {
    const auto whole =
        static_cast<double>(key == 1 ? pick(random, -500'000, 500'000) : pick(random, -1, 2 + key));
    row.keys.push_back(key % 2 == 0 ? whole / 10 : whole);
  }
  row.w = pick(random, 0, 20) == 0 ? static_cast<std::int64_t>(random()) : pick(random, -9, 9);
  if (pick(random, 0, 3) > 0) row.f = static_cast<double>(pick(random, -99'999, 99'999)) / 100;
  row.note = "n";
  return row;
}

Oracle coarse_table(Random& random, std::size_t keys, RowId rows) {
  Oracle oracle{keys};
  for (RowId id = 1; id <= rows; ++id) oracle.rows[id] = coarse_row(random, keys);
  return oracle;
}

/// Nothing if the largest run has no rollups.
std::optional<RollupList> list_of(const Index& index) {
  const auto snapshot = detail::IndexState(storage::Store::open(index.path(), false)).snapshot();
  const Forest forest = snapshot->forest();
  if (forest.runs().empty() || !forest.runs()[0].rollups) return std::nullopt;
  return RunRollups(forest.pages, forest.table().rows(), forest.runs()[0].rollups).list();
}

/// Compares the groups by k1 in bins, or by k3, with a scan.
ReadCost expect_groups(const Snapshot& snapshot, const Oracle& oracle, const PlainBox& box, bool by_k1,
                       bool with_extremes) {
  std::map<std::int64_t, std::vector<PlainRow>> groups;
  for (const auto& [id, row] : oracle.matching(box))
    groups[static_cast<std::int64_t>(by_k1 ? std::floor(row.keys[1] / 5e5) * 5e5 : row.keys[3])].push_back(
        row);
  ReadCost cost;
  GroupOptions options{.read = {.cost = &cost}};
  if (!with_extremes) options.figures = {Figure::count, Figure::sum};
  auto expected = groups.begin();
  for (const RowView found : snapshot.group(box.in(snapshot.box()), {by_k1 ? "k1:500000" : "k3"}, options)) {
    if (expected == groups.end() || found.get<std::int64_t>(0) != expected->first) {
      ADD_FAILURE() << "no such group: " << found.get<std::int64_t>(0);
      break;
    }
    const std::vector<PlainRow>& rows = expected++->second;
    Int128 w_sum = 0;
    WideSum f_sum;
    double magnitudes = 0;
    std::multiset<double> fs;
    for (const PlainRow& row : rows) {
      w_sum += row.w;
      if (row.f) f_sum.add(WideSum::of_floats(*fs.insert(*row.f)), true);
      magnitudes += std::abs(row.f.value_or(0));
    }
    EXPECT_EQ(found.get<std::int64_t>("count"), std::ssize(rows));
    EXPECT_TRUE(found.get<Int128>("w_sum") == w_sum);
    EXPECT_EQ(found.get<std::int64_t>("f_count"), std::ssize(fs));
    EXPECT_NEAR(found.get<double>("f_sum"), f_sum.rounded(), 1e-12 * magnitudes);
    if (!with_extremes) continue;
    EXPECT_EQ(found.get<std::int64_t>("w_min"), std::ranges::min(rows, {}, &PlainRow::w).w);
    EXPECT_TRUE(found["f_max"] == (fs.empty() ? Cell() : Cell(*fs.rbegin())));
  }
  EXPECT_TRUE(expected == groups.end());
  return cost;
}

class RolledUp : public ::testing::Test {
 protected:
  void change(const Index& index, std::int64_t erased, std::int64_t replaced, std::int64_t inserted) {
    Transaction transaction = index.write();
    for (; erased > 0; --erased) {
      const RowId id = oracle_.any_id(random_);
      EXPECT_EQ(transaction.erase(id), oracle_.rows.erase(id) == 1);
    }
    for (; replaced > 0; --replaced) {
      const RowId id = oracle_.any_id(random_);
      EXPECT_TRUE(transaction.update(id, (oracle_.rows[id] = coarse_row(random_, oracle_.keys)).cells()));
    }
    for (; inserted > 0; --inserted) {
      const PlainRow row = coarse_row(random_, oracle_.keys);
      oracle_.rows[transaction.insert(row.cells())] = row;
    }
    transaction.commit();
  }

  /// Commits the largest run's list with a change, and returns what `check` says.
  std::string complaint_about(const std::function<void(PageWriter&, const RunRollups&, RollupList&)>& forge) {
    const Index index = oracle_.build(folder_ / "forged.rf", {{.node_size = 4}, {}, true});
    return complaint_after(index, [&](PageWriter& writer, const Table& table, Manifest& manifest) {
      PageRef& ref = manifest.runs[0].rollups;
      RollupList list = RunRollups(writer.pages(), table.rows(), ref).list();
      forge(writer, {writer.pages(), table.rows(), list}, list);
      writer.free(std::exchange(ref, write_rollup_list(writer, list)));
    });
  }

  Scratch folder_{memory_folder()};
  // With --gtest_repeat=N --gtest_shuffle, each round has its own seed, which --gtest_random_seed replays.
  int seed_ = GTEST_FLAG_GET(shuffle) ? ::testing::UnitTest::GetInstance()->random_seed() : 0;
  Random random_{static_cast<std::uint64_t>(seed_)};
  Oracle oracle_ = coarse_table(random_, 4, 700);
};

TEST_F(RolledUp, AgreeWithAScanThroughRandomChanges) {
  const Index index = oracle_.build(folder_ / "t.rf", {{.node_size = 4}});
  std::set<std::string> reached;
  const auto note = [&](bool holds, const char* state) { holds ? void(reached.insert(state)) : void(); };
  RollupList before = list_of(index).value();
  for (int step = 0; step < (is_sanitized ? 12 : 40) && !HasFailure(); ++step) {
    SCOPED_TRACE(step);
    if (step % 10 == 1) change(index, 0, 0, 120);
    if (step > 1)
      change(index, std::array{0, 1, 4, 40}[pick(random_, 0, 3)], pick(random_, 0, 9), pick(random_, 0, 9));
    if (step % 10 == 9) {
      const PlainBox box{{{0, {0.1, 0.1}}, {3, {1, 3}}}};
      Transaction transaction = index.write();
      EXPECT_EQ(transaction.erase(box.in(transaction.box())),
                std::erase_if(oracle_.rows, [&](const auto& row) { return box.holds(row.second); }));
      transaction.commit();
    }
    const Snapshot now = index.read();
    now.check();
    oracle_.expect_same(now, random_, 6);
    const RollupList list = list_of(index).value();
    for (int tried = 0; tried < 12; ++tried) {
      PlainBox box = oracle_.random_box(random_);
      std::erase_if(box.ranges, [&](const auto&) { return pick(random_, 0, 1) == 0; });
      const bool with_extremes = tried % 3 == 0;
      const ReadCost cost = expect_groups(now, oracle_, box, tried % 2 == 0, with_extremes);
      if (cost.rollup_searches == 0) continue;
      note(with_extremes, "extremes");
      note(bytes_of(now, "deleted rows") > 0, "deleted rows wait");
      note(now.info().run_rows.size() == 1 && cost.rollup_searches == 2, "two widths of slab");
    }
    note(list.rows != before.rows, "built anew");
    before = list;
  }
  if (seed_ != 0 || is_sanitized) return;
  EXPECT_EQ(reached,
            (std::set<std::string>{"extremes", "deleted rows wait", "two widths of slab", "built anew"}));
}

TEST_F(RolledUp, KeepNoTraceOfADeletedValue) {
  // The first fits the fixed point beside the other values, and the second does not.
  for (const double huge : {0x1p42, 1e200}) {
    oracle_.rows[1].f = huge;
    const Index index = oracle_.build(folder_ / "t.rf", {{.node_size = 4}, {}, true});
    EXPECT_EQ(list_of(index)->inexact_values, huge > 1e100 ? 2 : 0);
    Oracle after = oracle_;
    after.rows.erase(1);
    Transaction transaction = index.write();
    transaction.erase(1);
    transaction.commit();
    index.read().check();
    expect_groups(index.read(), after, {}, false, false);
  }
}

TEST_F(RolledUp, AreChosenAnewForFloatsThatTheirUnitCannotCount) {
  const Index index = oracle_.build(folder_ / "t.rf", {{.node_size = 4}});
  EXPECT_EQ(list_of(index)->fixed_points[1].exponent, -2);
  for (const double finer : {0.125, 1.0 / 3}) {
    Transaction transaction = index.write();
    for (int added = 0; added < 150; ++added) {
      PlainRow row = coarse_row(random_, oracle_.keys);
      row.f = finer;
      oracle_.rows[transaction.insert(row.cells())] = row;
    }
    transaction.commit();
    ASSERT_EQ(index.read().info().run_rows.size(), 1U);
    EXPECT_EQ(list_of(index)->fixed_points[1].bits == 0, finer == 0.125);
    EXPECT_EQ(expect_groups(index.read(), oracle_, {}, false, true).rollup_searches, 1U);
    index.read().check();
  }
}

TEST_F(RolledUp, SubtractFromAGroupWhoseValuesAreAllZero) {
  for (auto& [id, row] : oracle_.rows) row.f = row.keys[3] == 1 ? 0 : static_cast<double>(id) / 4;
  const Index index = oracle_.build(folder_ / "t.rf", {{.node_size = 4}});
  change(index, 60, 0, 0);
  ASSERT_GT(bytes_of(index.read(), "deleted rows"), 0U);
  // Only the gone rows may be scanned.
  EXPECT_LE(expect_groups(index.read(), oracle_, {}, false, false).row_tree_searches, 1U);
  index.read().check();
}

TEST_F(RolledUp, KeepGivingExtremesUntilOneIsDeleted) {
  for (auto& [id, row] : oracle_.rows) row.f = static_cast<double>(row.w = id);
  const Index index = oracle_.build(folder_ / "t.rf", {{.node_size = 4}});
  for (const RowId id : {350, 700}) {
    Transaction transaction = index.write();
    transaction.erase(id);
    transaction.commit();
    oracle_.rows.erase(id);
    // The gone rows are one search. Another is of the live rows.
    EXPECT_EQ(expect_groups(index.read(), oracle_, {}, false, true).row_tree_searches, id == 350 ? 1U : 2U);
  }
}

TEST(RolledUpDays, AreGroupedByMonthWithoutReadingTheRows) {
  const Scratch folder(memory_folder());
  Builder builder(
      folder / "t.rf",
      Schema().key<Time>("t").key<std::int64_t>("a").key<std::int64_t>("b").key<std::int64_t>("c"));
  Random random(1);
  std::int64_t matching = 0;
  constexpr std::int64_t rows = is_sanitized ? 60'000 : 300'000;
  for (std::int64_t row = 0; row < rows; ++row) {
    const std::int64_t a = pick(random, 0, 9);
    matching += a < 4 ? 1 : 0;
    builder.add({Time(std::chrono::seconds(pick(random, 0, 365 * 86'400 - 1))), a, pick(random, 0, 99),
                 pick(random, 0, 99)});
  }
  const Snapshot now = builder.finish().read();
  std::map<Plan, ReadCost> costs;
  for (const Plan plan : {Plan::automatic, Plan::rows}) {
    std::vector<std::int64_t> counts;
    for (const RowView group : now.group(now.box().where("a<4"), {"t:month"}, {.read = {plan, &costs[plan]}}))
      counts.push_back(group.get<std::int64_t>("count"));
    EXPECT_EQ(counts.size(), 12U);
    EXPECT_EQ(std::reduce(counts.begin(), counts.end()), matching);
  }
  EXPECT_LT(5 * costs[Plan::automatic].pages_read, costs[Plan::rows].pages_read);
  EXPECT_TRUE(std::ranges::any_of(now.info().rollups, [](const Info::Rollup& rollup) {
    return rollup.slabs > 12 && rollup.keys[0] == "t";
  }));
  now.check();
}

TEST(RolledUpPairs, AreCountedInPartsUnderASmallBudget) {
  const Scratch folder(memory_folder());
  const Resources small{.memory_bytes = min_memory_bytes, .threads = 2};
  Schema schema =
      Schema().key<std::int64_t>("a").key<std::int64_t>("b").key<std::int64_t>("c").key<std::int64_t>("d");
  for (const char* name : {"u", "v", "w", "x", "y", "z"}) schema.value<std::int64_t>(name);
  Builder builder(folder / "t.rf", schema, {.resources = small});
  Random random(1);
  std::int64_t expected = 0;
  for (int row = 0; row < 120'000; ++row) {
    const std::int64_t a = pick(random, 0, 79);
    const std::int64_t b = pick(random, 0, 79);
    const std::int64_t none = 0;
    expected += a < 30 && b >= 50 ? row : 0;
    builder.add({a, b, none, none, std::int64_t{row}, none, none, none, none, none});
  }
  const Snapshot now = builder.finish().read();
  const Info::Rollup largest = now.info().rollups.back();
  ASSERT_GT(largest.tuples * GroupMap(2, 6).bytes_per_group(), Workspace(small, folder.path()).work_bytes());
  ReadCost cost;
  const Summary found = now.summary(now.box().where_all("a<30 b>=50"), "u", {}, {.cost = &cost});
  EXPECT_TRUE(std::get<Int128>(found.sum) == expected);
  EXPECT_EQ(cost.rollup_searches, 1U);
  now.check(small);
}

TEST_F(RolledUp, LeaveLongScansToAllThreads) {
  oracle_ = coarse_table(random_, 4, 6000);
  const Snapshot now = oracle_.build(folder_ / "t.rf", {{.node_size = 4}}).read();
  for (int tried = 0; tried < 10; ++tried) {
    const PlainBox box = oracle_.random_box(random_);
    const ReadOptions shared{.plan = Plan::rows, .threads = 3};
    Int128 sum = 0;
    for (const auto& [id, row] : oracle_.matching(box)) sum += row.w;
    EXPECT_EQ(now.count(box.in(now.box()), shared), oracle_.matching(box).size());
    EXPECT_TRUE(std::get<Int128>(now.summary(box.in(now.box()), "w", {}, shared).sum) == sum);
  }
  // Sharing out opens subtrees that one thread takes whole.
  const auto pages_with = [&](unsigned threads) {
    ReadCost cost;
    static_cast<void>(now.count(now.box().where("k1>-400000"), {Plan::rows, &cost, threads}));
    return cost.pages_read;
  };
  EXPECT_GT(pages_with(3), pages_with(1));
}

TEST_F(RolledUp, CheckFindsAForgedTupleEntryOrList) {
  using ::testing::IsSubstring;
  EXPECT_EQ(complaint_about([](auto&, auto&, auto&) {}), "nothing");
  for (const TupleShape::Field field : {TupleShape::missing, TupleShape::low, TupleShape::max}) {
    EXPECT_PRED_FORMAT2(IsSubstring, "the rollup below it does not match",
                        complaint_about([&](PageWriter& writer, const RunRollups& run, RollupList& list) {
                          Rollup& rollup = list.rollups[list.count - 1];
                          const TupleShape shape(run, rollup);
                          Spool tuples(writer.workspace(), {shape.width()});
                          visit_tuples(writer.pages(), shape, rollup.root, [&](const Word* tuple) {
                            Word* copy = tuples.extend(shape.width());
                            std::copy_n(tuple, shape.width(), copy);
                            if (tuples.size() == 2) ++copy[shape.word(0, field)];
                          });
                          visit_tuple_pages(writer.pages(), shape, rollup.root, writer.freeing());
                          rollup.root = write_tuples(writer, shape, {4}, tuples);
                        }));
  }
  EXPECT_PRED_FORMAT2(IsSubstring, "the tuples below it",
                      complaint_about([](PageWriter& writer, auto&, RollupList& list) {
                        Rollup& rollup = list.rollups[list.count - 1];
                        PageBuffer page;
                        std::copy_n(writer.pages().read(rollup.root), page_bytes, page.bytes.begin());
                        page.bytes[header_bytes + rollup.width * sizeof(ColumnDescriptor)] ^= std::byte{1};
                        writer.free(std::exchange(rollup.root, writer.write(page)));
                      }));
  EXPECT_PRED_FORMAT2(IsSubstring, "wrong number of rows",
                      complaint_about([](auto&, auto&, auto& list) { ++list.rows; }));
  EXPECT_PRED_FORMAT2(IsSubstring, "not a list of rollups",
                      complaint_about([](auto&, auto&, auto& list) { list.rollups[0].keys[0] = 99; }));
}

TEST_F(RolledUp, AreAbsentWithoutTreesAndStaySoThroughARebuild) {
  const Index index = oracle_.build(folder_ / "t.rf", {{.trees = Trees(), .node_size = 4}});
  EXPECT_FALSE(list_of(index));
  index.rebuild();
  EXPECT_EQ(bytes_of(index.read(), "rollups"), 0U);
  index.rebuild({.layout = Layout{.node_size = 4}});
  EXPECT_GT(bytes_of(index.read(), "rollups"), 0U);
  index.read().check();
}

TEST_F(RolledUp, StandInForTheDefaultTreeUnlessTwoKeysAreContinuous) {
  oracle_ = coarse_table(random_, 3, 33'000);
  const Index index = oracle_.build(folder_ / "t.rf", {});
  EXPECT_EQ(bytes_of(index.read(), "tree"), 0U);
  EXPECT_GT(bytes_of(index.read(), "rollups"), 0U);
  change(index, 30, 30, 300);
  index.read().check();
  oracle_.expect_same(index.read(), random_, 3);
  index.rebuild({.layout = Layout{.trees = Trees{{"k0", "k1", "k2"}}}});
  EXPECT_GT(bytes_of(index.read(), "tree"), 0U);

  for (const std::size_t keys : {2, 3}) {
    Oracle points = coarse_table(random_, keys, 33'000);
    for (auto& [id, row] : points.rows) row.keys[0] = static_cast<double>(random_());
    const Index plain = points.build(folder_ / "points.rf", {.force = true});
    EXPECT_GT(bytes_of(plain.read(), "tree"), 0U);
    EXPECT_EQ(list_of(plain).has_value(), keys == 3);
  }
}

TEST(FixedPoints, HoldANumberExactlyOrRefuseIt) {
  for (const double largest : {1.0, -1e300, DBL_MAX, DBL_MIN, 3 * DBL_TRUE_MIN}) {
    const FixedPoint point = FixedPoint::binary(std::abs(largest), 1000);
    for (const double number : {largest, -largest / 3, largest / 7e9, 0.0})
      EXPECT_EQ(point.sum_of(point.units_in(number).value()).rounded(), number);
  }
  const FixedPoint point = FixedPoint::binary(1, 1000);
  EXPECT_FALSE(point.units_in(32));
  EXPECT_FALSE(point.units_in(1e-30));
  EXPECT_EQ(point.sum_of(*point.units_in(16) + *point.units_in(1e-10) - *point.units_in(16)).rounded(),
            1e-10);
}

}  // namespace
}  // namespace rangefold::testing
