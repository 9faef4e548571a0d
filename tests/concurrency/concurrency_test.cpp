// Small enough to run under ThreadSanitizer.
#include <gtest/gtest.h>

#include <atomic>
#include <future>
#include <thread>

#include "tests/support/refusal.hpp"
#include "tests/support/scratch.hpp"
#include "tests/support/workload.hpp"

namespace rangefold::testing {
namespace {

/// Runs `work` with each number below `count`, each on a thread of its own, and passes on what they throw.
template <class Work>
void on_threads(int count, const Work& work) {
  std::vector<std::future<void>> threads;
  threads.reserve(count);
  for (int number = 0; number < count; ++number)
    threads.push_back(std::async(std::launch::async, work, number));
  for (auto& thread : threads) thread.get();
}

class Concurrency : public ::testing::Test {
 protected:
  Scratch scratch{memory_folder()};
  Performer performer{scratch / "index.rf"};
};

TEST_F(Concurrency, ReadersBesideAWriterSeeWholeCommitsInOrder) {
  constexpr int readers = 3;
  Workload workload(1);
  workload.build(60);
  for (std::size_t round = 1; round <= 60; ++round) {
    workload.change(1 + round * 7 % 13, round * 5 % 14);
    if (round % 20 == 10) workload.rebuild();
    if (round % 25 == 0) workload.build(50);
  }
  const std::vector<Step>& steps = workload.steps();
  performer.options.resources.threads = 2;
  performer.perform(steps[0]);
  const Index shared = *performer.index;
  std::atomic<std::size_t> acknowledged = 0;
  std::atomic<std::size_t> reads = 0;
  std::atomic<bool> stop = false;

  const auto write = [&] {
    for (std::size_t step = 1; step < steps.size(); ++step) {
      while (!stop && reads < step * readers) std::this_thread::yield();
      performer.perform(steps[step]);
      acknowledged = step;
    }
  };
  const auto read = [&](bool own_handle) {
    for (; !stop; ++reads) {
      const std::size_t oldest = acknowledged;
      const Snapshot snapshot = own_handle ? Index::open(performer.path).read() : shared.read();
      const std::size_t newest = std::min(acknowledged + 1, steps.size() - 1);
      const Parcels found = parcels_in(snapshot);
      ASSERT_TRUE(std::any_of(&steps[oldest], &steps[newest] + 1,
                              [&](const Step& step) { return step.after == found; }));
      if (reads % 8 == 0) snapshot.check({.threads = 1});
    }
  };
  on_threads(1 + readers, [&](int number) {
    EXPECT_NO_THROW(number == 0 ? write() : read(number == 1));
    stop = true;
  });
  EXPECT_TRUE(checked_parcels_at(performer.path) == steps.back().after);
}

TEST_F(Concurrency, MergesInTheBackgroundGoOnBesideCommitsAndReaders) {
  Workload workload(4);
  workload.build(1500);
  for (std::size_t round = 1; round <= 50; ++round) workload.change(10 + round * 7 % 31, round * 5 % 23);
  const std::vector<Step>& steps = workload.steps();
  performer.options.resources = {.threads = 3, .commit_merge_rows = 0};
  performer.perform(steps[0]);
  const Index shared = *performer.index;
  std::atomic<bool> stop = false;
  std::atomic<int> merges_seen = 0;
  on_threads(3, [&](int number) {
    for (std::size_t step = 1; number == 0 && step < steps.size(); ++step) {
      EXPECT_NO_THROW(performer.perform(steps[step]));
      merges_seen += bytes_of(shared.read(), "merging") > 0 ? 1 : 0;
    }
    if (number == 0) stop = true;
    while (!stop) {
      const Snapshot snapshot = shared.read();
      const Parcels found = parcels_in(snapshot);
      ASSERT_TRUE(std::ranges::count(steps, found, &Step::after) > 0);
      if (number == 1) snapshot.check({.threads = 1});
      std::this_thread::sleep_for(std::chrono::milliseconds(5));
    }
  });
  EXPECT_GT(merges_seen, 0);
  shared.merge();
  EXPECT_LE(shared.read().info().run_rows.size(), 4U);
  EXPECT_EQ(bytes_of(shared.read(), "merging"), 0U);
  EXPECT_TRUE(checked_parcels_at(performer.path) == steps.back().after);
}

TEST_F(Concurrency, OneSnapshotServesManyThreadsWhileItsRowsAreDeleted) {
  Workload workload(2);
  workload.build(200).change(0, 200).change(150, 0).change(150, 150).change(150, 150);
  performer.perform(workload.steps()[0]);
  const Snapshot snapshot = performer.index->read();
  on_threads(4, [&](int number) {
    for (std::size_t step = 1; step < workload.steps().size(); ++step) {
      if (number == 0) performer.perform(workload.steps()[step]);
      EXPECT_TRUE(parcels_in(snapshot) == workload.steps()[0].after);
      const std::vector<Box> boxes(300, snapshot.box().between("x", 0, Workload::side));
      EXPECT_EQ(snapshot.count(boxes, {.threads = 2}), std::vector<std::uint64_t>(boxes.size(), 200));
    }
    snapshot.check({.threads = 2});
  });
}

TEST_F(Concurrency, WritersQueueAndLoseNothingEvenIfTransactionsChangeThreads) {
  constexpr int writers = 4;
  constexpr int commits = 15;
  performer.perform({.kind = Step::Kind::build, .added = {{0, {0, 0, 0, "counter"}}}});
  on_threads(writers, [&](int number) {
    const Index index = number % 2 == 0 ? *performer.index : Index::open(performer.path);
    for (int commit = 0; commit < commits; ++commit) {
      Transaction transaction = index.write();
      Rows counter = transaction.fetch(0);
      const std::int64_t next = (*counter.begin()).get<std::int64_t>("weight") + 1;
      transaction.replace({RowId{0}, next, next, next, "counter"});
      transaction.insert({next, next, next, next, "row"});
      on_threads(1, [&](int) { transaction.commit(); });
    }
  });
  const Parcels parcels = *checked_parcels_at(performer.path);
  EXPECT_EQ(parcels.at(0).weight, writers * commits);
  EXPECT_EQ(parcels.size(), 1U + writers * commits);
}

TEST_F(Concurrency, TheThreadThatLastUsedATransactionIsToldNotToWaitForIt) {
  performer.perform({.kind = Step::Kind::build});
  int pauses = 0;
  const Resources impatient{.progress = [&](const Progress&) { return ++pauses < 10'000; }};
  Transaction transaction = performer.index->write();
  on_threads(1, [&](int) {
    transaction.erase(1);
    EXPECT_TRUE(is_refused(ErrorCode::misuse, {"already writing"},
                           [&] { return performer.index->write(impatient); }));
  });
}

TEST_F(Concurrency, ALargeBuildAndALargeChangeOnSeveralThreadsAreRight) {
  Workload workload(3);
  workload.build(40'000).change(20'000, 100);
  performer.options = {.resources = {.threads = 3}};
  for (const Step& step : workload.steps()) performer.perform(step);
  EXPECT_TRUE(checked_parcels_at(performer.path) == workload.steps().back().after);
}

TEST_F(Concurrency, ThreadsShareTheWalkOfGroups) {
  const Scratch folder(memory_folder());
  Builder builder(folder / "t.rf", Schema().key<std::string>("name").key<std::int64_t>("x"),
                  {{.trees = std::vector<std::vector<std::string>>(), .node_size = 8}});
  for (std::int64_t row = 0; row < 6000; ++row) builder.add({std::to_string(row % 30), row});
  const Snapshot now = builder.finish().read();
  now.check();
  std::vector<std::int64_t> counts;
  for (const RowView group : now.group(now.box(), {"name", "x:300"}, {.read = {.threads = 4}}))
    counts.push_back(group.get<std::int64_t>("count"));
  EXPECT_EQ(counts, std::vector<std::int64_t>(600, 10));
}

}  // namespace
}  // namespace rangefold::testing
