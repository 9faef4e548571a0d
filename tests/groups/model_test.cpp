#include <fstream>

#include "pages/page_kind.hpp"
#include "tests/support/effort.hpp"
#include "tests/support/merges.hpp"
#include "tests/support/scratch.hpp"
#include "tests/support/shop_table.hpp"
#include "tests/support/whole_file.hpp"

namespace rangefold::testing {
namespace {

using Trees = std::vector<std::vector<std::string>>;

struct ShopModel {
  const char* name;
  Layout layout;
  bool has_greatest = false;
};

std::vector<ShopModel> shop_models() {
  const Trees trees{{"shop", "n"}, {"x"}, {"item", "t", "x"}};
  return {{"rows_alone", {.trees = Trees(), .node_size = 4}},
          {"rollups", {.node_size = 4}},
          {"range_trees", {.trees = trees, .fanout = 3, .node_size = 5}},
          {"greatest_integers", {.trees = Trees{{"shop", "n"}, {"n"}}, .node_size = 4}, true},
          {"full_pages", {}, true},
          {"cells", {.cluster = Cluster::cells, .node_size = 6}},
          {"trie", {.cluster = Cluster::trie, .node_size = 6}, true}};
}

void change_shops(Transaction& transaction, ShopTable& after, Random& random) {
  const std::int64_t action = pick(random, 0, 9);
  if (action == 0) {
    const Filter filter = after.random_filter(random, 2);
    EXPECT_EQ(transaction.erase(transaction.box().where_all(filter.line)),
              std::erase_if(after.rows, [&](const auto& row) { return filter.passes(row.second); }));
    return;
  }
  for (auto left = std::array{1, 3, 20, 70}[pick(random, 0, 3)]; left > 0; --left) {
    Sale sale = after.random_sale(random);
    const auto near = after.rows.lower_bound(std::get<std::string>(sale[ShopTable::code]));
    if (action < 6 && near != after.rows.end() && pick(random, 0, 3) > 0) sale[ShopTable::code] = near->first;
    const std::string id = std::get<std::string>(sale[ShopTable::code]);
    if (action < 3) {
      EXPECT_EQ(transaction.erase(id), after.rows.erase(id) == 1);
    } else if (action == 3) {
      EXPECT_TRUE(sales_in(transaction.fetch(id)) ==
                  (after.rows.contains(id) ? std::vector<Sale>(1, after.rows[id]) : std::vector<Sale>()));
    } else {
      after.rows.contains(id) ? transaction.replace(cells_of(sale)) : transaction.insert(cells_of(sale));
      after.put(sale);
    }
  }
}

class RealTables : public ::testing::TestWithParam<std::size_t> {};

// With --gtest_repeat=N --gtest_shuffle, each round has its own seed, which --gtest_random_seed replays.
TEST_P(RealTables, AgreeWithAScanThroughRandomChanges) {
  const ShopModel model = shop_models()[GetParam()];
  const int extra_seed = GTEST_FLAG_GET(shuffle) ? ::testing::UnitTest::GetInstance()->random_seed() : 0;
  Random random(GetParam() + 1000 * extra_seed);
  const Scratch folder(memory_folder());
  ShopTable table{.has_greatest = model.has_greatest};
  const Index index = table.build(folder / "t.rf", random, 250, model.layout);
  const ShopTable first_table = table;
  const Snapshot first = index.read();
  for (int step = 0; step < (is_sanitized ? 8 : 24) && !HasFailure(); ++step) {
    SCOPED_TRACE(step);
    ShopTable after = table;
    Transaction transaction = index.write(step % 8 < 6 ? deferring : Resources());
    for (auto left = pick(random, 1, 3); left > 0; --left) change_shops(transaction, after, random);
    if (pick(random, 0, 7) == 0) continue;
    transaction.commit();
    table = std::move(after);
    table.expect_same(index.read(), random, 4);
  }
  first_table.expect_same(first, random, 2);
  if (model.layout.node_size == 4 && !model.has_greatest) {
    EXPECT_EQ(table.cost->rollup_searches > 0, !model.layout.trees);
  }

  index.read().dump(folder / "backup");
  table.expect_same(restore(folder / "backup", folder / "restored.rf").read(), random, 2);
  EXPECT_EQ(salvage(folder / "t.rf", folder / "saved.rf").rows_lost, 0U);
  table.expect_same(Index::open(folder / "saved.rf").read(), random, 2);
  index.rebuild();
  table.expect_same(index.read(), random, 2);
}

INSTANTIATE_TEST_SUITE_P(Model, RealTables, ::testing::Range<std::size_t>(0, shop_models().size()),
                         [](const auto& model) { return shop_models()[model.param].name; });

/// Texts under salvage, and missing keys under analysis.
class Shops : public ::testing::Test {
 protected:
  /// Zeroes the pages that pass, given each one's position among those of its kind.
  void zero_pages(PageKind kind, const std::function<bool(std::size_t)>& passes) {
    std::string bytes = read_whole(path_ / "pages-1");
    for (std::size_t at = 0, seen = 0; at < bytes.size(); at += page_bytes) {
      if (kind_of(reinterpret_cast<const std::byte*>(&bytes[at])) == kind && passes(seen++))
        std::fill_n(&bytes[at], page_bytes, 0);
    }
    std::ofstream(path_ / "pages-1", std::ios::binary) << bytes;
    EXPECT_EQ(failure_of([&] { Index::open(path_).read().check(); }), ErrorCode::damaged);
  }

  Scratch folder_{memory_folder()};
  std::filesystem::path path_ = folder_ / "t.rf";
  Random random_{1};
  ShopTable table_;
  std::optional<Index> index_ = table_.build(path_, random_, 400, {.node_size = 8});
};

TEST_F(Shops, LoseNoRowWithOneLeafOfTextsAndEveryNodeAboveThem) {
  zero_pages(PageKind::text_leaf, [](std::size_t leaf) { return leaf == 5; });
  zero_pages(PageKind::text_node, [](std::size_t) { return true; });
  EXPECT_EQ(salvage(path_, folder_ / "saved.rf").rows_lost, 0U);
  table_.expect_same(Index::open(folder_ / "saved.rf").read(), random_, 3);
}

TEST_F(Shops, LoseOnlyTheRowsWhoseTextsAreGoneFromBothTrees) {
  // The first two leaves are the two copies of the shops' names.
  zero_pages(PageKind::text_leaf, [](std::size_t leaf) { return leaf < 2; });
  const std::size_t lost =
      std::erase_if(table_.rows, [](const auto& row) { return !is_blank(row.second[ShopTable::shop]); });
  EXPECT_EQ(salvage(path_, folder_ / "saved.rf").rows_lost, lost);
  table_.expect_same(Index::open(folder_ / "saved.rf").read(), random_, 3);
}

TEST_F(Shops, AreSalvagedWithoutACatalogThoughIdsWereSweptAndCameAgain) {
  const Snapshot keeps_old_pages = index_->read();
  for (const bool erases : {true, false}) {
    Transaction transaction = index_->write();
    if (erases) transaction.erase(transaction.box());
    for (const auto& [id, sale] : erases ? decltype(table_.rows)() : table_.rows)
      transaction.insert(cells_of(sale));
    transaction.commit();
  }
  std::filesystem::copy(path_, folder_ / "wreck.rf");
  std::filesystem::remove(folder_ / "wreck.rf/data.mdb");
  EXPECT_TRUE(salvage(folder_ / "wreck.rf", folder_ / "saved.rf").may_hold_deleted_rows);
  table_.expect_same(Index::open(folder_ / "saved.rf").read(), random_, 3);
}

TEST_F(Shops, AnalysisLeavesOutRowsThatLackItsKeys) {
  const Snapshot now = index_->read();
  // The same questions to a table of just the rows that have both keys.
  Builder builder(folder_ / "whole.rf", Schema().key<std::int64_t>("n").key<double>("x").value<double>("f"));
  for (const auto& [id, sale] : table_.rows) {
    if (is_blank(sale[ShopTable::n]) || is_blank(sale[ShopTable::x]) ||
        sale[ShopTable::shop] == Value("Nord") || is_blank(sale[ShopTable::shop]))
      continue;
    builder.add({cell_viewing(sale[ShopTable::n]), cell_viewing(sale[ShopTable::x]),
                 cell_viewing(sale[ShopTable::f])});
  }
  const Snapshot whole = builder.finish().read();
  const Box box = now.box().where("shop!=Nord");
  for (const double share : {0.0, 0.5, 1.0}) {
    EXPECT_TRUE(now.quantile(Box(box).present("x"), "n", share) == whole.quantile(whole.box(), "n", share));
    EXPECT_TRUE(now.quantile(Box(box).present("n"), "x", share) == whole.quantile(whole.box(), "x", share));
  }
  EXPECT_EQ(now.ecdf(box, {{"n", 3}, {"x", 1}}), whole.ecdf(whole.box(), {{"n", 3}, {"x", 1}}));
  const auto points = [](Rows rows) {
    const std::vector<Sale> all = sales_in(std::move(rows));
    return std::multiset(all.begin(), all.end());
  };
  const QueryOptions both{.columns = {{"n", "x"}}};
  EXPECT_TRUE(points(now.maxima(box, {"n", "x"}, both)) == points(whole.maxima(whole.box(), {}, both)));
  for (const bool geographic : {false, true}) {
    const Neighbourhood around{{{"x", 2.5}, {"n", 18}}, {}, geographic ? 700 : 6, geographic};
    EXPECT_TRUE(points(now.nearest(box, around, both)) == points(whole.nearest(whole.box(), around, both)));
  }
  const std::vector<Bins> bins{{"n", 4}, {"x", 6}};
  const Grid grid = now.grid_of("f", box, bins);
  EXPECT_EQ(grid.counts, whole.grid(whole.box(), bins).counts);
  EXPECT_EQ(grid.counts, now.grid(box, bins).counts);
  const Summary corner = whole.summary(whole.box().below("n", -10).below("x", -2), "f");
  EXPECT_TRUE(corner.count > 0 && grid.summaries[0].sum == corner.sum &&
              grid.summaries[0].mean == corner.mean);

  const std::vector<std::function<void()>> on_text{
      [&] { static_cast<void>(now.quantile(box, "shop", 0.5)); },
      [&] { static_cast<void>(now.ecdf(box, {{"shop", "a"}})); },
      [&] { static_cast<void>(now.maxima(box, {"shop"})); },
      [&] { static_cast<void>(now.nearest(box, {{{"shop", "a"}}})); },
      [&] { static_cast<void>(now.grid(box, {{"shop", 2}})); }};
  for (const auto& ask : on_text) EXPECT_EQ(failure_of(ask), ErrorCode::invalid_argument);
}

}  // namespace
}  // namespace rangefold::testing
