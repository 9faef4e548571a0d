#include <deque>

#include "tests/support/effort.hpp"
#include "tests/support/merges.hpp"
#include "tests/support/refusal.hpp"
#include "tests/support/scratch.hpp"
#include "tests/support/shop_table.hpp"

namespace rangefold::testing {
namespace {

class TextColumns : public ::testing::Test {
 protected:
  [[nodiscard]] std::uint64_t text_bytes() const { return bytes_of(index_.read(), "texts"); }

  Scratch folder_{memory_folder()};
  Schema schema_ = Schema().id("id", Type::text).key<std::string>("name").key<std::int64_t>("x");
  Index index_ = Builder(folder_ / "t.rf", schema_).finish();
};

TEST_F(TextColumns, ThatNoRowUsesDoNotPileUp) {
  std::uint64_t first_bytes = 0;
  for (int round = 0; round < 40; ++round) {
    Transaction transaction = index_.write();
    transaction.erase(transaction.box().below("x", round - 3));
    for (int row = 0; row < 100; ++row) {
      const std::string text = fmt::format("{:0100}", 100 * round + row);
      transaction.insert({text, text, round});
    }
    transaction.commit();
    index_.read().check();
    if (round == 3) first_bytes = text_bytes();
    EXPECT_TRUE(round < 3 || text_bytes() < 2 * first_bytes) << round;
  }
  EXPECT_EQ(sales_in(index_.read().fetch(fmt::format("{:0100}", 3600))).size(), 1U);
  EXPECT_EQ(sales_in(index_.read().fetch(fmt::format("{:0100}", 3599))).size(), 0U);
}

TEST_F(TextColumns, OfIdsAreSweptAfterDeletesAndNotAfterReplacements) {
  bool has_swept = false;
  const Resources watched{.progress = [&](const Progress& progress) {
    has_swept = has_swept || progress.stage == "sweeping texts";
    return true;
  }};
  for (int round = 0; round < 4; ++round) {
    Transaction transaction = index_.write(watched);
    for (int row = 0; row < 1000; ++row) transaction.replace({std::to_string(row), "a name", row + round});
    transaction.commit();
    index_.read().check();
  }
  EXPECT_FALSE(has_swept);
  Transaction transaction = index_.write(watched);
  transaction.erase(transaction.box().below("x", 600));
  transaction.commit();
  index_.read().check();
  EXPECT_TRUE(has_swept);
}

/// The most pages that a commit writes, if each replaces 16 rows by others, whose text ids are in no order.
/// Either the oldest go, or any, and then some of their ids come back. A merge that sweeps is cancelled.
std::uint64_t most_pages_written_to_turn_over(std::size_t rows, bool oldest_go) {
  const Scratch folder(memory_folder());
  std::mt19937_64 random(rows);
  std::deque<std::string> live;
  std::vector<std::string> deleted;
  const auto next_id = [&] {
    if (!oldest_go && !deleted.empty() && random() % 8 == 0) {
      std::swap(deleted[random() % deleted.size()], deleted.back());
      live.push_back(deleted.back());
      deleted.pop_back();
    } else {
      const std::uint64_t number = random();
      live.push_back(fmt::format("{:>{}}", number, number % 2 * 50));
    }
    return live.back();
  };
  Builder builder(folder / "t.rf", Schema().id("id", Type::text).key<std::int64_t>("x"), {{.node_size = 8}});
  while (live.size() < rows) builder.add({next_id(), 0});
  const Index index = builder.finish();
  const std::uint64_t fresh_bytes = bytes_of(index.read(), "texts");
  const Resources resources{.threads = 1, .commit_merge_rows = 100, .merges_in_background = false};
  std::uint64_t most_pages = 0;
  for (std::size_t turned = 0; turned < 2 * rows; turned += 16) {
    Transaction transaction = index.write(resources);
    for (int row = 0; row < 16; ++row) {
      if (!oldest_go) std::swap(live.front(), live[random() % rows]);
      EXPECT_TRUE(transaction.erase(deleted.emplace_back(live.front())));
      live.pop_front();
      transaction.insert({next_id(), static_cast<std::int64_t>(turned)});
    }
    most_pages = std::max(most_pages, transaction.commit().pages_written);
    index.merge({.threads = 1,
                 .progress = [](const Progress& progress) { return progress.stage != "sweeping texts"; }});
  }
  const Snapshot now = index.read();
  EXPECT_LT(bytes_of(now, "texts"), 5 * fresh_bytes / 2);
  now.check();
  for (const std::string& id : live) EXPECT_EQ(sales_in(now.fetch(id)).size(), 1U) << id;
  for (const std::string& id : deleted) EXPECT_EQ(sales_in(now.fetch(id)).size(), 0U) << id;
  return most_pages;
}

TEST(TextIds, AreSweptInSlicesThatGrowOnlyWithTheHeightOfTheirTrees) {
  for (const bool oldest_go : {true, false}) {
    EXPECT_LT(most_pages_written_to_turn_over(is_sanitized ? 1024 : 4096, oldest_go),
              2 * most_pages_written_to_turn_over(512, oldest_go));
  }
}

TEST_F(TextColumns, AreFoundByRangeAfterBatchesThatInterleave) {
  constexpr int batches = 7;
  for (int batch = 0; batch < batches; ++batch) {
    Transaction transaction = index_.write();
    for (int number = batch; number < 14'000; number += batches) {
      const std::string text = fmt::format("{:05}", number);
      transaction.insert({text, text, number});
    }
    transaction.commit();
  }
  const Snapshot now = index_.read();
  now.check();
  EXPECT_EQ(now.count(now.box().where("name=00123..13122")), 13'000U);
  EXPECT_EQ(now.count(now.box().where("name^=1").below("x", 10'500)), 500U);
  EXPECT_TRUE(is_refused(ErrorCode::invalid_argument, {"name="}, [&] { now.box().where_all("name= X=5"); }));
}

TEST_F(TextColumns, RefuseBadRowsAndGoOn) {
  Transaction transaction = index_.write();
  const std::string longest(max_key_text_bytes, 'a');
  EXPECT_TRUE(is_refused(ErrorCode::bad_input, {"'name'", "1025 bytes", "1024"},
                         [&] { transaction.insert({"a", longest + "a", 1}); }));
  EXPECT_TRUE(is_refused(ErrorCode::bad_input, {"'id'", "cannot be an id"},
                         [&] { transaction.insert({"", "b", 1}); }));
  EXPECT_TRUE(is_refused(ErrorCode::bad_input, {"'x'", "keep_missing"},
                         [&] { transaction.insert({"a", "b", Cell()}); }));
  EXPECT_TRUE(is_refused(ErrorCode::bad_input, {"'name'", "text"}, [&] { transaction.insert({"a", 7, 1}); }));
  EXPECT_TRUE(is_refused(ErrorCode::invalid_argument, {"are text"}, [&] { transaction.erase(1); }));
  transaction.insert({longest, "", 1});
  transaction.commit();
  const Snapshot now = index_.read();
  now.check();
  EXPECT_TRUE(sales_in(now.fetch(longest, {.columns = {{"_id", "name"}}})) ==
              (std::vector<Sale>{{longest, {}}}));
  EXPECT_EQ(now.count(now.box().equal("name", "")), 0U);
}

TEST_F(TextColumns, NameADuplicateId) {
  const auto text_id_of = [](const std::function<void()>& work) -> std::optional<std::string> {
    try {
      work();
    } catch (const Error& error) {
      EXPECT_TRUE(error.code() == ErrorCode::duplicate_id && !error.id());
      return error.within("here: ").text_id();
    }
    return {};
  };
  const auto insert = [&](std::initializer_list<const char*> ids) {
    Transaction transaction = index_.write();
    for (const char* id : ids) transaction.insert({id, "n", 1});
    transaction.commit();
  };
  insert({"a", "b"});
  EXPECT_EQ(text_id_of([&] { insert({"c", "b"}); }), "b");
  EXPECT_EQ(text_id_of([&] { insert({"d", "e", "d"}); }), "d");
  EXPECT_EQ(text_id_of([&] {
              Builder builder(folder_ / "u.rf", schema_);
              for (const char* id : {"z", "y", "z"}) builder.add({id, "n", 1});
              builder.finish();
            }),
            "z");
  index_.read().check();
  EXPECT_EQ(index_.read().size(), 2U);
}

TEST_F(TextColumns, GainAndLoseTheirRolesInARebuild) {
  Transaction transaction = index_.write();
  const std::vector<Sale> rows{{"a", "one", 7}, {"b", "two", 7}};
  for (const Sale& row : rows) transaction.insert(cells_of(row));
  transaction.commit();
  const Schema plain = Schema().column<std::string>("id").column<std::string>("name").key<std::int64_t>("x");
  const Schema swapped = Schema()
                             .key<std::string>("id")
                             .id("name", Type::text)
                             .key<std::string>("name")
                             .column<std::int64_t>("x");
  for (const Schema& schema : {plain, swapped, schema_}) {
    index_.rebuild({.schema = schema});
    const Snapshot now = index_.read();
    now.check();
    std::vector<Sale> found = sales_in(now.query(now.box()));
    std::ranges::sort(found);
    EXPECT_TRUE(now.schema() == schema && found == rows);
  }
  const Schema repeating = Schema().key<std::string>("id").column<std::string>("name").id("x", Type::text);
  EXPECT_TRUE(is_refused(ErrorCode::duplicate_id, {"'7'"}, [&] { index_.rebuild({.schema = repeating}); }));
}

}  // namespace
}  // namespace rangefold::testing
