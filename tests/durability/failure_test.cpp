#include <gtest/gtest.h>

#include <atomic>
#include <cerrno>
#include <iostream>
#include <set>
#include <thread>

#include "tests/durability/allocation_faults.hpp"
#include "tests/durability/system_calls.hpp"
#include "tests/support/effort.hpp"
#include "tests/support/refusal.hpp"
#include "tests/support/scratch.hpp"
#include "tests/support/whole_file.hpp"
#include "tests/support/workload.hpp"

namespace rangefold::testing {
namespace {

enum class Fault : std::uint8_t {
  write,      ///< One write, creation, truncation or renaming.
  full_disk,  ///< That one, and all that follow.
  sync,
  allocation,
};

class CallFault : public CallWatcher {
 public:
  CallFault(Fault fault, std::int64_t calls_before) : fault_(fault), calls_left_(calls_before) {}

  int refusal(Call call) override {
    const bool is_sync = call == Call::sync || call == Call::synchronous_write;
    if (is_sync != (fault_ == Fault::sync)) return 0;
    --calls_left_;
    if (calls_left_ == -1 || (has_struck() && fault_ == Fault::full_disk)) return is_sync ? EIO : ENOSPC;
    return 0;
  }
  [[nodiscard]] bool has_struck() const { return calls_left_ < 0; }

 private:
  Fault fault_;
  std::int64_t calls_left_;
};

class Failure : public ::testing::Test {
 protected:
  /// Fails each call of that kind in turn, or one in `stride`, in each step of a small workload.
  void fail_each(Fault fault, std::int64_t stride = 1) {
    Workload workload(7);
    workload.build(10).change(1, 0).change(9, 3).change(0, 6).rebuild().build(5);
    fail_each(workload, {.threads = 1}, fault, stride);
    // These leave a merge of two runs and of gone rows, which is the last step.
    before_.reset();
    fail_each(Workload(8).build(30).change(9, 2).merge(), deferring, fault, stride);
    EXPECT_GT(failed_merges_, 0);
  }

  std::set<ErrorCode> codes_met;

 private:
  void fail_each(const Workload& workload, const Resources& resources, Fault fault, std::int64_t stride) {
    resources_ = resources;
    std::int64_t faults = 0;
    for (const Step& step : workload.steps()) {
      for (std::int64_t calls_before = 0; !HasFailure(); calls_before += stride, ++faults) {
        SCOPED_TRACE("step " + std::to_string(&step - workload.steps().data()) + ", call " +
                     std::to_string(calls_before));
        if (!try_step(step, fault, calls_before)) break;
      }
      before_ = step.after;
      files_before_ = image_of(path_);
    }
    if (is_soak()) std::cout << faults << " faults\n";
  }

  struct Outcome {
    bool has_struck = false;
    std::optional<Error> failure;
  };

  static Outcome perform_with_fault(Performer& performer, const Step& step, Fault fault,
                                    std::int64_t calls_before) {
    Outcome outcome;
    const auto perform = [&] {
      try {
        performer.perform(step);
      } catch (const Error& error) {
        outcome.failure = error;
      }
    };
    if (fault == Fault::allocation) {
      const AllocationFault failing(calls_before);
      perform();
      outcome.has_struck = AllocationFault::has_struck();
    } else {
      CallFault failing(fault, calls_before);
      const Watching watching(failing);
      perform();
      outcome.has_struck = failing.has_struck();
    }
    return outcome;
  }

  /// Leaves the step done. False if it made too few calls for the fault to strike.
  bool try_step(const Step& step, Fault fault, std::int64_t calls_before) {
    std::filesystem::remove_all(path_);
    if (before_) restore_image(path_, files_before_);
    Performer performer{path_};
    performer.options.resources = resources_;
    if (before_) performer.index = Index::open(path_);
    const std::optional<Snapshot> held = before_ ? std::optional(performer.index->read()) : std::nullopt;
    if (held) commit_before_ = held->info().commit;

    const Outcome outcome = perform_with_fault(performer, step, fault, calls_before);
    if (outcome.failure) {
      EXPECT_TRUE(outcome.has_struck);
      recover(performer, step, fault, *outcome.failure);
    }
    EXPECT_TRUE(checked_parcels_at(path_) == step.after);
    if (step.kind == Step::Kind::merge) {
      // The handle itself may have met a failed sync that it was not told of.
      EXPECT_NO_THROW(Index::open(path_).merge(resources_));
      const Snapshot now = Index::open(path_).read();
      EXPECT_EQ(bytes_of(now, "merging") + bytes_of(now, "deleted rows"), 0U);
    }
    EXPECT_TRUE(!held || parcels_in(*held) == before_);
    return outcome.has_struck;
  }

  void recover(Performer& performer, const Step& step, Fault fault, const Error& error) {
    const ErrorCode code = error.code();
    codes_met.insert(code);
    const std::optional<Parcels> found = checked_parcels_at(path_);
    if (code == ErrorCode::commit_unknown) {
      EXPECT_EQ(fault, Fault::sync);
      EXPECT_TRUE(found == before_ || found == step.after);
    } else if (std::string_view(error.what()).find("was built, but cannot be opened") !=
               std::string_view::npos) {
      EXPECT_EQ(fault, Fault::allocation);
      EXPECT_TRUE(found == step.after);
    } else {
      EXPECT_EQ(code, fault == Fault::allocation ? ErrorCode::out_of_memory : ErrorCode::io);
      EXPECT_TRUE(found == before_) << "a step that failed has changed the index";
      EXPECT_EQ(std::distance(std::filesystem::directory_iterator(scratch_.path()), {}), before_ ? 1 : 0);
      EXPECT_TRUE(!before_ || image_of(path_).size() == files_before_.size());
    }
    if (step.kind == Step::Kind::merge) {
      // Its first commit sets pages aside.
      failed_merges_ += Index::open(path_).read().info().commit > commit_before_ ? 1 : 0;
      return;
    }
    if (step.kind != Step::Kind::build) {
      EXPECT_TRUE(parcels_in(performer.index->read()) == found);
      if (fault == Fault::sync) {
        EXPECT_TRUE(is_refused(ErrorCode::misuse, {"reopen"}, [&] { return performer.index->write(); }));
      }
      // LMDB does not tell a failed write from a failed sync, so either may call for a new handle.
      if (fault != Fault::allocation) performer.index = Index::open(path_);
    }
    if (found == before_) performer.perform(step);
  }

  Scratch scratch_{memory_folder()};
  std::filesystem::path path_ = scratch_ / "index.rf";
  std::optional<Parcels> before_;
  FolderImage files_before_;
  Resources resources_;
  int failed_merges_ = 0;  ///< Those that were in flight.
  std::uint64_t commit_before_ = 0;
};

TEST_F(Failure, OfAnyWriteChangesNothing) {
  fail_each(Fault::write);
  EXPECT_EQ(codes_met, std::set{ErrorCode::io});
}

TEST_F(Failure, OfAllWritesFromAnyPointOnChangesNothing) {
  fail_each(Fault::full_disk);
  EXPECT_EQ(codes_met, std::set{ErrorCode::io});
}

TEST_F(Failure, OfAnySyncIsAllOrNothingAndCallsForANewHandle) {
  fail_each(Fault::sync);
  EXPECT_EQ(codes_met, (std::set{ErrorCode::io, ErrorCode::commit_unknown}));
}

TEST_F(Failure, OfAnyAllocationChangesNothing) {
  fail_each(Fault::allocation, is_soak() ? 1 : 13);
  EXPECT_EQ(codes_met, std::set{ErrorCode::out_of_memory});
}

/// A disk that is full for every thread but the one that made it.
class FullInTheBackground : public CallWatcher {
 public:
  explicit FullInTheBackground(Call refused) : refused_(refused) {}

  int refusal(Call call) override {
    if (call != refused_ || std::this_thread::get_id() == owner_) return 0;
    has_struck = true;
    return ENOSPC;
  }

  std::atomic<bool> has_struck = false;

 private:
  Call refused_;
  std::thread::id owner_ = std::this_thread::get_id();
};

TEST(FailureInTheBackground, IsToldOnceToTheNextWriter) {
  const Scratch scratch(memory_folder());
  const std::vector<Step> steps = Workload(9).build(60).change(12, 0).steps();
  Performer performer{scratch / "index.rf"};
  performer.options.resources.commit_merge_rows = 0;
  performer.perform(steps[0]);
  {
    FullInTheBackground disk(CallWatcher::Call::write);
    const Watching watching(disk);
    performer.perform(steps[1]);
    std::optional<Error> told;
    for (int tries = 0; !told && tries < 60'000; ++tries) {
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
      try {
        static_cast<void>(performer.index->write());
      } catch (const Error& error) {
        // The merge's own commit has failed, so a call that comes just before the news is told to reopen.
        if (error.code() != ErrorCode::misuse) told = error;
      }
    }
    EXPECT_TRUE(disk.has_struck);
    EXPECT_TRUE(is_refused(ErrorCode::io, {"a merge", "No space left"}, [&] { throw told.value(); }));
    EXPECT_TRUE(
        is_refused(ErrorCode::misuse, {"No space left", "reopen"}, [&] { return performer.index->write(); }));
  }
  const Index index = Index::open(performer.path);
  EXPECT_GT(index.merge().runs_merged, 0U);
  EXPECT_EQ(index.read().info().run_rows.size(), 1U);
  EXPECT_TRUE(checked_parcels_at(performer.path) == steps[1].after);
}

// The commits start further threads while the first is failing, and those fail too.
TEST(FailureInTheBackground, OfSeveralThreadsIsToldOnceAndStopsNoWriterThatAsksForIt) {
  const Scratch scratch(memory_folder());
  Workload workload(9);
  workload.build(60).change(12, 0);
  for (int commit = 0; commit < 30; ++commit) workload.change(1, 0);
  const std::span<const Step> steps = workload.steps();
  int rounds_struck = 0;
  for (int round = 0; round < 40; ++round) {
    int told = 0;
    Performer performer{scratch / "index.rf"};
    performer.options.resources.commit_merge_rows = 0;
    performer.options.resources.merge_failed = [&](const Error& error) {
      ++told;
      EXPECT_TRUE(is_refused(ErrorCode::io, {"a merge", "No space left"}, [&] { throw error; }));
    };
    performer.perform(steps[0]);
    {
      FullInTheBackground disk(CallWatcher::Call::other);
      const Watching watching(disk);
      const auto start = std::chrono::steady_clock::now();
      for (const Step& step : steps.subspan(1)) performer.perform(step);
      performer.index->merge(performer.options.resources);
      // After five seconds a merge is tried again.
      ASSERT_LE(told, 1 + (std::chrono::steady_clock::now() - start) / std::chrono::seconds(5));
      ASSERT_EQ(told > 0, disk.has_struck);
      rounds_struck += told;
    }
    EXPECT_TRUE(checked_parcels_at(performer.path) == steps.back().after);
  }
  EXPECT_GT(rounds_struck, 0);
}

}  // namespace
}  // namespace rangefold::testing
