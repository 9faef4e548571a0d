#include <sys/wait.h>

#include "tests/support/oracle.hpp"
#include "tests/support/scratch.hpp"

namespace rangefold::testing {
namespace {

class WithIdColumn : public ::testing::Test {
 protected:
  WithIdColumn() {
    Transaction transaction = index_.write();
    for (std::int64_t id = -20; id < 20; ++id) transaction.insert({id, 0.0});
    transaction.commit();
  }
  void TearDown() override { index_.read().check(); }

  [[nodiscard]] double x_of(RowId id) const {
    Rows found = index_.read().fetch(id);
    return (*found.begin()).get<double>("x");
  }

  Scratch folder_{memory_folder()};
  Index index_ = Builder(folder_ / "t.rf", Schema().id("n").key<double>("x"), {{.node_size = 4}}).finish();
};

TEST_F(WithIdColumn, AKnownIdFailsTheWholeTransaction) {
  for (const RowId repeated : {3, 100}) {
    Transaction transaction = index_.write();
    transaction.erase(5);
    transaction.insert({RowId{100}, 1.0});
    transaction.insert({repeated, 1.0});
    EXPECT_EQ(failure_of([&] { transaction.commit(); }), ErrorCode::duplicate_id);
    EXPECT_FALSE(transaction.is_open());
    EXPECT_EQ(failure_of([&] { transaction.erase(1); }), ErrorCode::misuse);
    EXPECT_EQ(index_.read().size(), 40U);
  }
}

TEST_F(WithIdColumn, TheLastReplacementWins) {
  Transaction transaction = index_.write();
  transaction.insert({RowId{100}, 1.0});
  for (const double x : {2.0, 3.0}) {
    for (const RowId id : {100, 3, 200}) transaction.replace({id, x});
  }
  EXPECT_TRUE(transaction.erase(4));
  transaction.insert({RowId{4}, 9.0});
  transaction.commit();
  EXPECT_EQ(index_.read().size(), 42U);
  EXPECT_EQ((std::array{x_of(100), x_of(3), x_of(200), x_of(4), x_of(5)}),
            (std::array{3.0, 3.0, 3.0, 9.0, 0.0}));
}

TEST_F(WithIdColumn, ARefusedRowLeavesTheTransactionUsable) {
  Transaction transaction = index_.write();
  transaction.insert({RowId{50}, 1.0});
  EXPECT_EQ(failure_of([&] { transaction.insert({RowId{51}, std::nan("")}); }), ErrorCode::bad_input);
  EXPECT_EQ(failure_of([&] { transaction.update(1, {RowId{2}, 1.0}); }), ErrorCode::bad_input);
  transaction.commit();
  EXPECT_EQ(index_.read().size(), 41U);
}

TEST_F(WithIdColumn, ACancelledCommitChangesNothing) {
  const auto until_commit = [](const Progress& progress) { return progress.stage != "committing"; };
  Transaction transaction = index_.write({.progress = until_commit});
  EXPECT_EQ(transaction.erase(transaction.box()), 40U);
  EXPECT_EQ(failure_of([&] { transaction.commit(); }), ErrorCode::cancelled);
  EXPECT_EQ(index_.read().size(), 40U);
}

TEST_F(WithIdColumn, AForkedChildLeavesItsParentsTransactionAlone) {
  Transaction transaction = index_.write({.threads = 2});
  for (RowId id = 100; id < 500; ++id) transaction.insert({id, 1.0});
  EXPECT_TRUE(transaction.erase(100));  // Applies the inserts, which starts a thread.
  const pid_t child = fork();
  if (child == 0) {
    const bool is_refused = failure_of([&] { transaction.erase(101); }) == ErrorCode::misuse;
    transaction.rollback();
    _exit(is_refused ? 0 : 1);
  }
  int status = -1;
  waitpid(child, &status, 0);
  EXPECT_EQ(status, 0);
  transaction.commit();
  EXPECT_EQ(index_.read().size(), 439U);
}

TEST_F(WithIdColumn, StreamsAndFetchedRowsOutliveTheirSources) {
  Rows stream = Index::open(folder_ / "t.rf")
                    .read()
                    .query(index_.read().box(), {.columns = {{"X", "_id"}}, .limit = 7});
  Rows fetched = index_.write().fetch(-3);
  Transaction transaction = index_.write();
  transaction.erase(transaction.box());
  transaction.commit();

  std::size_t rows = 0;
  for (const RowView row : stream) rows += row.get<std::int64_t>(1) == row.id() ? 1 : 0;
  EXPECT_EQ(rows, 7U);
  EXPECT_EQ((*fetched.begin()).id(), -3);
}

TEST(Transaction, ASmallChangeWritesFewPagesAndNoNumberIsUsedTwice) {
  const Scratch folder(memory_folder());
  Random random(1);
  Oracle oracle = Oracle::of_random_rows(random, 2, 60'000);
  const Index index = oracle.build(folder / "t.rf");

  Transaction erasing = index.write();
  EXPECT_TRUE(erasing.erase(60'000));
  oracle.rows.erase(60'000);
  EXPECT_LT(erasing.commit().pages_written, 45U);

  Transaction inserting = index.write();
  EXPECT_EQ(inserting.insert(oracle.rows.emplace(60'001, random_row(random, 2)).first->second.cells()),
            60'001);
  EXPECT_EQ(inserting.commit().pages_written, 0U);
  index.read().check();
  oracle.expect_same(index.read(), random, 2);
}

TEST(Transaction, BatchesIntoFullPagesAgreeWithAScan) {
  const Scratch folder(memory_folder());
  Random random(2);
  Oracle oracle = Oracle::of_random_rows(random, 2, 30'000);
  const Index index = oracle.build(folder / "t.rf");
  for (const double shift : {0.0, 1e6, 0.0}) {
    Transaction transaction = index.write({.memory_bytes = min_memory_bytes});
    for (int done = 0; done < 6000; ++done) {
      PlainRow row = random_row(random, 2);
      row.keys[0] += shift;
      oracle.rows[transaction.insert(row.cells())] = row;
    }
    for (int done = 0; done < 3000; ++done) {
      const RowId id = oracle.any_id(random);
      ASSERT_EQ(transaction.erase(id), oracle.rows.erase(id) == 1);
    }
    transaction.commit();
    index.read().check();
    oracle.expect_same(index.read(), random, 3);
  }
}

}  // namespace
}  // namespace rangefold::testing
