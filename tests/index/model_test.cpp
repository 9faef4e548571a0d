#include <deque>
#include <functional>
#include <set>

#include "tests/support/effort.hpp"
#include "tests/support/merges.hpp"
#include "tests/support/oracle.hpp"
#include "tests/support/scratch.hpp"
#include "tests/support/tree_shape.hpp"

namespace rangefold::testing {
namespace {

enum class Keys { random, ascending, alternating, all_equal, sliding_window };

struct Model {
  std::string name;
  std::size_t keys;
  Layout layout;
  Keys pattern = Keys::random;
  int steps = 60;
  bool defers = false;
};

/// Random transactions, rollbacks, old snapshots and reopenings, each compared with the oracle.
class ModelTrial {
 public:
  ModelTrial(const Model& model, std::uint64_t seed)
      : model_(model),
        random_(seed),
        oracle_{model.keys},
        index_(oracle_.build(folder_ / "t.rf", {model.layout})) {}

  void run() {
    for (int step = 0; step < model_.steps && !::testing::Test::HasFailure(); ++step) {
      SCOPED_TRACE(step);
      transact();
      if (model_.defers && pick(random_, 0, 2) == 0) merge();
      if (pick(random_, 0, 9) == 0) index_ = Index::open(folder_ / "t.rf");
      const Snapshot now = index_.read();
      now.check();
      oracle_.expect_same(now, random_, 3);
      note_rebuilds();
      most_runs = std::max(most_runs, now.info().run_rows.size());
      if (pick(random_, 0, 14) == 0) kept_.emplace_back(now, oracle_);
      if (!kept_.empty() && pick(random_, 0, 3) == 0) {
        kept_.front().second.expect_same(kept_.front().first, random_, 2);
        kept_.front().first.check();
        kept_.pop_front();
      }
    }
  }

  WriteCost total;
  std::size_t most_runs = 0;
  int commits_in_merges = 0;
  unsigned most_levels = 0;
  std::set<unsigned> rebuilt_depths;

 private:
  void note_rebuilds() {
    TreeShape now(folder_ / "t.rf");
    rebuilt_depths.merge(shape_.rebuilt_in(now));
    most_levels = std::max(most_levels, shape_.levels());
    shape_ = std::move(now);
  }

  void merge() {
    int left = 3;
    total += merge_around(index_, [&] {
      if (left-- <= 0) return;
      transact();
      ++commits_in_merges;
      index_.read().check();
      oracle_.expect_same(index_.read(), random_, 1);
    });
  }

  PlainRow next_row() {
    PlainRow row = random_row(random_, model_.keys);
    const auto serial = static_cast<double>(++rows_made_);
    for (double& key : row.keys) {
      if (model_.pattern == Keys::ascending) key = serial;
      if (model_.pattern == Keys::alternating) key = rows_made_ % 2 == 0 ? serial : -serial;
      if (model_.pattern == Keys::all_equal) key = 7;
    }
    if (model_.pattern == Keys::sliding_window) row.keys[0] = serial;
    return row;
  }

  void transact() {
    Oracle after = oracle_;
    Transaction transaction = index_.write(model_.defers ? deferring : Resources());
    for (auto left = pick(random_, 1, 3); left > 0; --left) change(transaction, after);
    if (model_.pattern == Keys::sliding_window) {
      erase(transaction, after, {{{0, {-HUGE_VAL, static_cast<double>(rows_made_ - 600)}}}});
    }
    if (pick(random_, 0, 7) == 0) return;
    total += transaction.commit();
    oracle_ = std::move(after);
  }

  static void erase(Transaction& transaction, Oracle& after, const PlainBox& box) {
    const std::size_t expected =
        std::erase_if(after.rows, [&](const auto& row) { return box.holds(row.second); });
    EXPECT_EQ(transaction.erase(box.in(transaction.box())), expected);
  }

  void change(Transaction& transaction, Oracle& after) {
    const std::int64_t action = pick(random_, 0, 19);
    const std::int64_t rows = std::array{1, 3, 10, 30, 90}[pick(random_, 0, 4)];
    if (action == 0) return erase(transaction, after, after.random_box(random_));
    for (std::int64_t done = 0; done < rows; ++done) {
      const RowId id = after.any_id(random_) + pick(random_, 0, 1);
      if (action < 4) {
        EXPECT_EQ(transaction.erase(id), after.rows.erase(id) == 1);
      } else if (action < 6) {
        const PlainRow row = next_row();
        EXPECT_EQ(transaction.update(id, row.cells()), after.rows.contains(id));
        if (after.rows.contains(id)) after.rows[id] = row;
      } else if (action < 7) {
        const auto found = after.listed(transaction.fetch(id));
        EXPECT_TRUE(after.rows.contains(id) ? found.at(id) == after.rows[id] : found.empty());
      } else {
        const PlainRow row = next_row();
        EXPECT_TRUE(after.rows.emplace(transaction.insert(row.cells()), row).second);
      }
    }
  }

  const Model& model_;
  Random random_;
  Scratch folder_{memory_folder()};
  Oracle oracle_;
  Index index_;
  std::deque<std::pair<Snapshot, Oracle>> kept_;
  TreeShape shape_;
  std::int64_t rows_made_ = 0;
};

std::vector<Model> models() {
  using Trees = std::vector<std::vector<std::string>>;
  const Layout tiny{.fanout = 3, .node_size = 4};
  std::vector<Model> all{
      {"one_key", 1, tiny},
      {"two_keys", 2, tiny},
      {"three_keys", 3, tiny},
      {"four_keys", 4, {.trees = Trees{{"k0", "k1", "k2", "k3"}}, .node_size = 6}, Keys::random, 40},
      {"twenty_keys", 20, tiny},
      {"full_pages", 2, {}},
      {"binary_outer_nodes", 3, {.fanout = 2, .node_size = 4}, Keys::ascending, 40},
      {"overlap", 3, {.fanout = 3, .overlap = true, .node_size = 5}, Keys::sliding_window, 40},
      {"projection", 3, {.trees = Trees{{"k0"}, {"k1"}, {"k2"}}, .sums = {{"f"}}, .node_size = 4}},
      {"two_planes",
       3,
       {.trees = Trees{{"k1", "k0"}, {"k2", "k1"}}, .sums = std::vector<std::string>(), .node_size = 4}},
      {"ascending", 2, tiny, Keys::ascending, 80},
      {"alternating", 2, tiny, Keys::alternating},
      {"all_equal", 3, tiny, Keys::all_equal, 40},
      {"sliding_window", 2, tiny, Keys::sliding_window},
      {"deferred", 2, tiny, Keys::random, 40, true},
      {"deferred_three_keys", 3, tiny, Keys::random, 25, true},
      {"deferred_sliding_window", 2, tiny, Keys::sliding_window, 40, true}};
  for (const Cluster rule : {Cluster::trie, Cluster::quad, Cluster::cells, Cluster::sorted, Cluster::none}) {
    const Layout layout{.cluster = rule, .trees = Trees{}, .node_size = 4};
    all.push_back({std::string(name_of(rule)), 3, layout});
    all.push_back({std::string(name_of(rule)) + "_ascending", 2, layout, Keys::ascending});
  }
  return all;
}

class EveryLayout : public ::testing::TestWithParam<std::size_t> {};

// With --gtest_repeat=N --gtest_shuffle, each round has its own seed, which --gtest_random_seed replays.
TEST_P(EveryLayout, AgreesWithAScanThroughRandomChanges) {
  Model model = models()[GetParam()];
  if (is_sanitized) model.steps /= 2;
  const int extra_seed = GTEST_FLAG_GET(shuffle) ? ::testing::UnitTest::GetInstance()->random_seed() : 0;
  ModelTrial trial(model, GetParam() + 1000 * extra_seed);
  trial.run();
  if (extra_seed != 0 || is_sanitized) return;
  EXPECT_GT(trial.total.runs_merged, 0U);
  EXPECT_GT(trial.total.pages_reused, 0U);
  if (model.defers) {
    EXPECT_GT(trial.commits_in_merges, 5);
    return;
  }
  if (model.layout.node_size != 0) {
    EXPECT_GE(trial.most_runs, 2U);
  }
  // With no range tree, the rebuilds are the row tree's. Ascending keys strain it under every split rule.
  const bool is_strained = model.layout.trees ? model.pattern == Keys::ascending : model.keys <= 4;
  if (model.layout.node_size != 0 && is_strained) {
    EXPECT_GT(trial.total.subtrees_rebuilt, 0U);
  }
  if (model.name == "two_keys" || model.name == "three_keys") {
    EXPECT_GE(trial.most_levels, 4U);
  }
  // Under the other patterns, strain reaches the upper levels first, and their rebuilds cover the lower ones.
  if (model.pattern == Keys::random || (model.keys == 2 && model.pattern != Keys::sliding_window)) {
    EXPECT_EQ(trial.rebuilt_depths.size(), trial.most_levels);
  }
}

INSTANTIATE_TEST_SUITE_P(Model, EveryLayout, ::testing::Range<std::size_t>(0, models().size()),
                         [](const auto& model) { return models()[model.param].name; });

}  // namespace
}  // namespace rangefold::testing
