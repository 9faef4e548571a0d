#include "tests/support/refusal.hpp"
#include "tests/support/scratch.hpp"
#include "tests/support/shop_table.hpp"

namespace rangefold::testing {
namespace {

class TextColumns : public ::testing::Test {
 protected:
  [[nodiscard]] std::uint64_t text_bytes() const {
    const Info info = index_.read().info();
    return std::ranges::find(info.parts, "texts", &Info::Part::name)->bytes;
  }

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
