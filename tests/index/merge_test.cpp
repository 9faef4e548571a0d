#include <gtest/gtest.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <thread>

#include "index/extents.hpp"
#include "tests/support/effort.hpp"
#include "tests/support/forgery.hpp"
#include "tests/support/growth.hpp"
#include "tests/support/refusal.hpp"
#include "tests/support/scratch.hpp"
#include "tests/support/workload.hpp"

namespace rangefold::testing {
namespace {

enum class Stream : std::uint8_t { random, ascending, sliding };

struct PagesWritten {
  double most_in_a_commit = 0;
  double per_row = 0;  ///< By commits and by the merges that follow them.
};

/// While so many more rows come as there were, 16 in each commit.
PagesWritten pages_written_to_double(std::int64_t rows, Stream stream, const Resources& resources) {
  const Scratch folder(memory_folder());
  std::mt19937_64 random(1);
  std::int64_t made = 0;
  const auto next_row = [&] {
    ++made;
    const auto any = [&] { return static_cast<std::int64_t>(random() >> 40); };
    return std::array<Cell, 2>{stream == Stream::random ? any() : made,
                               stream == Stream::ascending ? made : any()};
  };
  Builder builder(folder / "t.rf", Schema().key<std::int64_t>("x").key<std::int64_t>("y"),
                  {{.node_size = 8}});
  while (made < rows) builder.add(next_row());
  const Index index = builder.finish();
  PagesWritten written;
  while (made < 2 * rows) {
    Transaction transaction = index.write(resources);
    for (int added = 0; added < 16; ++added) transaction.insert(next_row());
    if (stream == Stream::sliding) transaction.erase(transaction.box().at_most("x", made - rows));
    const auto in_commit = static_cast<double>(transaction.commit().pages_written);
    const auto in_merges = static_cast<double>(index.merge(resources).pages_written);
    written.most_in_a_commit = std::max(written.most_in_a_commit, in_commit);
    written.per_row += (in_commit + in_merges) / static_cast<double>(rows);
  }
  index.read().check();
  EXPECT_LE(index.read().info().run_rows.size(), 4U);
  return written;
}

TEST(SteadyWrites, TheMostWorkOfACommitDoesNotGrowWithTheTableAndAllWorkGrowsAsLogSquared) {
  constexpr std::size_t many = is_sanitized ? 2048 : 8192;
  // In a smaller table, no commit comes to the largest merge that it may do.
  constexpr std::size_t some = 512;
  constexpr std::size_t few = 256;
  Resources resources{.threads = 1, .commit_merge_rows = 100, .merges_in_background = false};
  for (const Stream stream : {Stream::random, Stream::ascending, Stream::sliding}) {
    SCOPED_TRACE(static_cast<int>(stream));
    const auto written = [&](std::int64_t rows) { return pages_written_to_double(rows, stream, resources); };
    const PagesWritten on_many = written(many);
    expect_log_to_the(0, {some, many, written(some).most_in_a_commit, on_many.most_in_a_commit});
    // A row takes part in log n merges, and each writes it into the strips of log n levels.
    expect_log_to_the(2, {few, many, written(few).per_row, on_many.per_row});
  }

  resources.commit_merge_rows = UINT64_MAX;
  const auto most = [&](std::size_t rows) {
    return pages_written_to_double(static_cast<std::int64_t>(rows), Stream::random, resources)
        .most_in_a_commit;
  };
  EXPECT_FALSE(Growth::of(most, some, 4 * some).is_within_log_to_the(2))
      << "commits that do all merges themselves should fail this";
}

TEST(SteadyWrites, AnIdleReaderOfASlidingWindowKeepsOnlyItsOwnCommit) {
  constexpr std::int64_t rows = 2000;
  const Scratch folder(memory_folder());
  Builder builder(folder / "t.rf", Schema().key<std::int64_t>("x").key<std::int64_t>("y"),
                  {{.node_size = 8}});
  for (std::int64_t row = 0; row < rows; ++row) builder.add({row, row * 7919 % rows});
  const Index index = builder.finish();
  const Snapshot idle = index.read();
  const std::uint64_t fresh_bytes = idle.info().file_bytes;
  std::uint64_t written_bytes = 0;
  for (std::int64_t end = rows; end < 3 * rows; end += 100) {
    Transaction transaction = index.write(deferring);
    for (std::int64_t row = end; row < end + 100; ++row) transaction.insert({row, row * 7919 % rows});
    transaction.erase(transaction.box().below("x", end + 100 - rows));
    written_bytes += (transaction.commit().pages_written + index.merge(deferring).pages_written) * page_bytes;
  }
  EXPECT_GT(written_bytes, 12 * fresh_bytes) << "too little was written to show anything";
  EXPECT_LT(index.read().info().file_bytes, 6 * fresh_bytes);
  EXPECT_EQ(idle.count(idle.box().below("x", rows)), static_cast<std::uint64_t>(rows));
  idle.check();
  index.read().check();
}

TEST(SteadyWrites, ASlidingWindowDoesNotReadItsGoneTailAgain) {
  const Scratch folder(memory_folder());
  Builder builder(folder / "t.rf", Schema().key<std::int64_t>("x").key<std::int64_t>("y"),
                  {{.node_size = 8}});
  for (std::int64_t row = 0; row < 10'000; ++row) builder.add({row, row});
  const Index index = builder.finish();
  Transaction transaction = index.write(deferring);
  transaction.erase(transaction.box().below("x", 1200));
  transaction.commit();
  const auto snapshot = detail::IndexState(storage::Store::open(index.path(), false)).snapshot();
  const Forest forest = snapshot->forest();
  const auto pages_for = [&](const Region& region) {
    RowTree tree = forest.row_tree();
    RowCount rows = 0;
    for (const auto& [root, box] : forest.roots(tree, region.boxes())) rows += tree.count(root, box);
    EXPECT_EQ(rows, 16U);
    return tree.pages_read();
  };
  const Region tail = forest.region(index.read().box().below("x", 1216));
  EXPECT_LT(10 * pages_for(around_live_rows(forest, tail)), pages_for(tail));
  transaction = index.write(deferring);
  EXPECT_EQ(transaction.erase(transaction.box().below("x", 1100)), 0U);
  EXPECT_EQ(transaction.erase(transaction.box().below("x", 1216)), 16U);
  transaction.commit();
  index.read().check();
}

/// An index in which a merge of its two runs is due.
class DueMerge : public ::testing::Test {
 protected:
  DueMerge() {
    workload_.build(300).change(60, 5);
    performer_.options.resources = deferring;
    for (const Step& step : workload_.steps()) performer_.perform(step);
  }

  [[nodiscard]] const Index& index() const { return *performer_.index; }
  void perform_last() { performer_.perform(workload_.steps().back()); }
  void expect_merged() const {
    index().merge(deferring);
    EXPECT_TRUE(checked_parcels_at(performer_.path) == workload_.steps().back().after);
    EXPECT_EQ(bytes_of(index().read(), "merging"), 0U);
  }
  /// Runs `child` in a forked process, which it ends, and returns the status.
  static int status_of(const std::function<int()>& child) {
    const pid_t process = fork();
    if (process == 0) _exit(child());
    int status = 0;
    waitpid(process, &status, 0);
    return status;
  }

  Scratch scratch_{memory_folder()};
  Workload workload_{1};
  Performer performer_{scratch_ / "index.rf"};
};

TEST_F(DueMerge, KeepsNoOtherWriterWaitingAndIsNotDoneTwice) {
  const Index other = Index::open(performer_.path);
  int calls = 0;
  const WriteCost cost = merge_around(index(), [&] {
    ++calls;
    EXPECT_EQ(other.merge(deferring).runs_merged, 0U);
    EXPECT_GT(bytes_of(other.read(), "merging"), 0U);
  });
  EXPECT_EQ(calls, 2);
  EXPECT_EQ(cost.runs_merged, 2U);
  EXPECT_EQ(index().read().info().run_rows, std::vector<std::uint64_t>{355});
  expect_merged();
}

TEST_F(DueMerge, IsOvertakenByDeletingAllARebuildOrAForcedBuild) {
  const std::array<std::function<void()>, 3> overtakers{
      [&] { workload_.change(0, 1000); }, [&] { workload_.rebuild(); }, [&] { workload_.build(20); }};
  for (const auto& overtake : overtakers) {
    int calls = 0;
    const WriteCost cost = merge_around(Index::open(performer_.path), [&] {
      if (++calls > 1) return;
      overtake();
      perform_last();
    });
    EXPECT_GT(calls, 0);
    EXPECT_EQ(cost.pages_written, 0U);
    expect_merged();
    workload_.build(300);
    perform_last();
    workload_.change(60, 5);
    perform_last();
  }
}

TEST_F(DueMerge, IsTakenUpAgainAfterItsProcessIsKilled) {
  const int status = status_of([&] {
    int calls = 0;
    merge_around(index(), [&] { ++calls == 2 && raise(SIGKILL); });
    return 0;
  });
  ASSERT_TRUE(WIFSIGNALED(status));
  EXPECT_GT(bytes_of(index().read(), "merging"), 0U);
  index().read().check();
  expect_merged();
  EXPECT_EQ(index().read().info().run_rows.size(), 1U);
}

TEST_F(DueMerge, IsLeftToTheParentByAForkedChild) {
  int calls = 0;
  const WriteCost cost = merge_around(index(), [&] {
    if (++calls > 1) return;
    workload_.change(1, 1);
    EXPECT_EQ(status_of([&] {
                perform_last();
                return static_cast<int>(index().merge(deferring).runs_merged);
              }),
              0);
  });
  EXPECT_EQ(cost.runs_merged, 2U);
  expect_merged();
}

TEST_F(DueMerge, IsCancelledByItsCallbackAndLeaksNothing) {
  Resources resources = deferring;
  resources.progress = [](const Progress& progress) { return progress.stage != "committing"; };
  EXPECT_TRUE(is_refused(ErrorCode::cancelled, {}, [&] { index().merge(resources); }));
  EXPECT_EQ(index().read().info().run_rows.size(), 2U);
  expect_merged();
}

TEST(BackgroundMerge, IsGivenUpWhenItsHandleIsClosed) {
  const Scratch folder(memory_folder());
  const std::vector<Step> steps = Workload(2).build(4000).change(1500, 0).steps();
  // A second handle takes the write lock in the middle of the merge, which therefore cannot end by itself.
  bool was_under_way = false;
  for (int tried = 0; tried < 20 && !was_under_way; ++tried) {
    Performer closing{folder / "index.rf"};
    closing.options.resources = {.threads = 4, .commit_merge_rows = 0};
    for (const Step& step : steps) closing.perform(step);
    const Index other = Index::open(closing.path);
    std::optional<Transaction> in_the_way = other.write(deferring);
    while (other.read().info().run_rows.size() > 1 && bytes_of(other.read(), "merging") == 0) {
      in_the_way.reset();
      in_the_way = other.write(deferring);
    }
    was_under_way = other.read().info().run_rows.size() > 1 && bytes_of(other.read(), "merging") > 0;
    // Time for its threads to run out of pages, and wait for more.
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
    closing.index.reset();
    in_the_way.reset();
    other.merge();
    EXPECT_EQ(bytes_of(other.read(), "merging"), 0U);
    EXPECT_TRUE(checked_parcels_at(closing.path) == steps.back().after);
  }
  EXPECT_TRUE(was_under_way);
}

TEST_F(DueMerge, AndLaterOnesFallToACommitIfNobodyDoesThem) {
  std::size_t most_runs = 0;
  for (int round = 0; round < 40; ++round) {
    workload_.change(9, 2);
    perform_last();
    most_runs = std::max(most_runs, index().read().info().run_rows.size());
  }
  EXPECT_GT(most_runs, 4U);
  EXPECT_LE(most_runs, 9U);
  expect_merged();
}

TEST_F(DueMerge, CheckFindsGoneRowsAndPagesThatAreNotTheirs) {
  using ::testing::IsSubstring;
  EXPECT_PRED_FORMAT2(IsSubstring, "deleted rows that wait",
                      complaint_after(index(), [](auto&, auto&, Manifest& manifest) {
                        std::swap(manifest.runs[0].gone, manifest.runs[1].gone);
                      }));
  EXPECT_PRED_FORMAT2(IsSubstring, "set aside",
                      complaint_after(index(), [](auto&, auto&, Manifest& manifest) {
                        manifest.merges.push_back({.pages = {{manifest.runs[0].name().number, 1}}});
                      }));
}

TEST(GoneRows, AreHiddenWhateverTheirIds) {
  const Scratch folder(memory_folder());
  std::mt19937_64 random(1);
  // Close ids get a bit each, and scattered ones are hashed.
  for (const int shift : {50, 0}) {
    Parcels parcels;
    while (parcels.size() < 3000)
      parcels[static_cast<RowId>(random()) >> shift] = {std::ssize(parcels) % 97, 1, 2, "p"};
    Performer performer{folder / "t.rf",
                        {.layout = {.node_size = 32}, .resources = deferring, .force = true}};
    performer.perform({.kind = Step::Kind::build, .added = parcels});
    for (const std::size_t count : {300, 20}) {
      Step step;
      while (step.erased.size() < count)
        step.erased.push_back(parcels.extract(std::next(parcels.begin(), random() % parcels.size())).key());
      performer.perform(step);
      EXPECT_TRUE(parcels_in(performer.index->read()) == parcels);
      EXPECT_EQ(performer.index->read().fetch(step.erased[0]).next_batch(), nullptr);
    }
    EXPECT_GT(bytes_of(performer.index->read(), "deleted rows"), 0U);
    performer.index->read().check();
  }
}

}  // namespace
}  // namespace rangefold::testing
