// How the pages that a count visits grow with the table. Pages of four rows give a small table many levels.
// merge_test.cpp has the same for the pages that updates write.

#include "tests/support/growth.hpp"

#include "tests/support/oracle.hpp"
#include "tests/support/scratch.hpp"

namespace rangefold::testing {
namespace {

constexpr std::size_t rows_in_deep_trees = 1 << 12;

/// Two tables of random rows, whose keys are below `side`. They have range trees or rollups, not both.
class WideCounts {
 public:
  WideCounts(std::size_t keys, std::uint64_t side, std::size_t few_rows, Rollups rollups = Rollups::none)
      : keys_(keys),
        side_(side),
        few_(table_of(few_rows, rollups)),
        many_(table_of(rows_in_deep_trees, rollups)) {}

  [[nodiscard]] Growth pages(Plan plan) const {
    return {few_.size(), many_.size(), mean_pages(few_, plan), mean_pages(many_, plan)};
  }

 private:
  [[nodiscard]] Snapshot table_of(std::size_t rows, Rollups rollups) const {
    Schema schema;
    for (std::size_t key = 0; key < keys_; ++key) schema.key<std::int64_t>(key_name(key));
    Layout layout{.fanout = 4, .node_size = 4, .rollups = rollups};
    if (rollups != Rollups::none) layout.trees.emplace();
    Builder builder(folder_ / std::to_string(rows), schema, {layout, {.threads = 1}});
    Random random(1);
    std::vector<Cell> row(keys_);
    for (std::size_t added = 0; added < rows; ++added) {
      for (Cell& cell : row) cell = static_cast<std::int64_t>(random() % side_);
      builder.add(row);
    }
    return builder.finish().read();
  }

  /// Each box reaches from the lowest quarter of every key to the highest.
  [[nodiscard]] double mean_pages(const Snapshot& table, Plan plan) const {
    constexpr int boxes = 50;
    Random random(2);
    const auto margin = [&] { return static_cast<std::int64_t>(1 + random() % (side_ / 4)); };
    ReadCost cost;
    for (int asked = 0; asked < boxes; ++asked) {
      Box box = table.box();
      for (std::size_t key = 0; key < keys_; ++key) {
        const std::int64_t low = margin();
        box.between(key_name(key), low, static_cast<std::int64_t>(side_) - 1 - margin());
      }
      EXPECT_GT(table.count(box, {plan, &cost}), table.size() >> (keys_ + 1));
    }
    return static_cast<double>(cost.pages_read) / boxes;
  }

  Scratch folder_{memory_folder()};
  std::size_t keys_;
  std::uint64_t side_;
  Snapshot few_;
  Snapshot many_;
};

constexpr std::uint64_t side_without_ties = 1'000'000;

TEST(PagesOfAWideCount, GrowAsLogInOneKey) {
  expect_log_to_the(1, WideCounts(1, side_without_ties, 1 << 6).pages(Plan::automatic));
}

// Cascading saves the search at each level of a plane, but not the way down that level's strip.
TEST(PagesOfAWideCount, GrowAsLogSquaredInTwoKeys) {
  const WideCounts counts(2, side_without_ties, 1 << 6);
  expect_log_to_the(2, counts.pages(Plan::automatic));
  EXPECT_FALSE(counts.pages(Plan::rows).is_within_log_to_the(2)) << "a k-d tree should fail this";
}

TEST(PagesOfAWideCount, GrowAsLogCubedInThreeKeys) {
  // In fewer rows most of the work is in buckets, not in planes.
  const WideCounts counts(3, side_without_ties, 1 << 8);
  const Growth in_trees = counts.pages(Plan::tree);
  expect_log_to_the(3, in_trees);
  EXPECT_FALSE(counts.pages(Plan::rows).is_within_log_to_the(3)) << "a k-d tree should fail this";
  EXPECT_LT(counts.pages(Plan::automatic).work_on_many, 1.25 * in_trees.work_on_many);
}

TEST(PagesOfAWideCount, DoNotGrowInKeysThatARollupHas) {
  expect_log_to_the(0, WideCounts(2, 4, 1 << 8, Rollups::instead_of_trees).pages(Plan::automatic));
}

}  // namespace
}  // namespace rangefold::testing
