#include <gtest/gtest.h>

#include <iostream>

#include "tests/durability/disk_trace.hpp"
#include "tests/support/effort.hpp"
#include "tests/support/scratch.hpp"
#include "tests/support/whole_file.hpp"
#include "tests/support/workload.hpp"

namespace rangefold::testing {
namespace {

/// A workload that was run once, with all that it asked of the disk.
class Rehearsal {
 public:
  explicit Rehearsal(const Workload& workload, const Schema& schema = parcel_schema(),
                     const Resources& resources = {.threads = 1})
      : steps_(workload.steps()) {
    const Scratch live(memory_folder());
    DiskRecorder recorder(live.path());
    {
      const Watching watching(recorder);
      Performer performer{.path = live / "index.rf", .schema = schema};
      performer.options.resources = resources;
      interruptions = performer.perform_all(steps_, [&](WriteCost step_cost) {
        cost += step_cost;
        for (const Info::Part& part : performer.index->read().info().parts) {
          if (part.name == "texts") text_bytes.push_back(part.bytes);
        }
        acknowledged_at_.push_back(recorder.trace().events.size());
      });
    }
    trace = recorder.trace();
    write_crash_state(trace, trace.events.size(), Fate::all_kept, random_, root_);
    EXPECT_TRUE(image_of(path_) == image_of(live / "index.rf")) << "the trace has missed a write";
  }

  /// Makes the disk ignore one kind of sync, for the files and folders whose first names start so.
  void ignore(DiskEvent::Kind sync, std::string_view name) {
    for (DiskEvent& event : trace.events) {
      if (event.kind == sync && trace.nodes[event.node].first_name.starts_with(name)) {
        event = {DiskEvent::Kind::name};
      }
    }
  }

  /// Cuts the power after every event, `tries` times each. Describes the first state that is wrong, if any.
  std::string first_fault(std::size_t tries) {
    for (std::size_t cut = 0; cut <= trace.events.size(); ++cut) {
      for (std::size_t attempt = 0; attempt < tries; ++attempt) {
        const auto fate = attempt < fate_count ? Fate((cut + attempt) % fate_count) : Fate::scrambled;
        write_crash_state(trace, cut, fate, random_, root_);
        ++states_tried;
        try {
          recover(cut);
        } catch (const std::exception& error) {
          return "cut " + std::to_string(cut) + ", fate " + std::to_string(int(fate)) + ": " + error.what();
        }
      }
    }
    return "";
  }

  DiskTrace trace;
  WriteCost cost;
  std::vector<std::uint64_t> text_bytes;  ///< After each step, if there is a text key.
  std::size_t interruptions = 0;          ///< Commits in the middle of merges.
  std::size_t states_tried = 0;
  std::size_t states_with_merges = 0;  ///< Those that had pages set aside for one.

 private:
  /// Throws unless the state is the last acknowledged or the one in flight, and work can go on from it.
  void recover(std::size_t cut) {
    const std::size_t done = std::ranges::upper_bound(acknowledged_at_, cut) - acknowledged_at_.begin();
    const std::optional<Parcels> found = checked_parcels_at(path_);
    const bool is_acknowledged = done == 0 ? !found : found == steps_[done - 1].after;
    const bool is_in_flight = done < steps_.size() && found == steps_[done].after;
    if (!is_acknowledged && !is_in_flight) throw std::logic_error("a commit is lost, or half made");
    if (found && bytes_of(Index::open(path_).read(), "merging") > 0) ++states_with_merges;

    Step next{found ? Step::Kind::change : Step::Kind::build};
    next.after = found.value_or(Parcels{});
    if (!next.after.empty()) next.erased = {next.after.extract(next.after.begin()).key()};
    next.added[-1] = next.after[-1] = {1, 2, 3, "after the power came back"};
    Performer performer{path_};
    performer.perform(next);
    performer.index->merge(deferring);
    if (bytes_of(performer.index->read(), "merging") > 0) throw std::logic_error("a merge has leaked pages");
    if (checked_parcels_at(path_) != next.after) throw std::logic_error("the next commit went wrong");
    const auto names = std::distance(std::filesystem::directory_iterator(root_), {});
    if (names != 1 || image_of(path_).size() != 3) throw std::logic_error("the next commit left rubbish");
  }

  std::vector<Step> steps_;
  std::vector<std::size_t> acknowledged_at_;  ///< For each step, how many events there were when it returned.
  std::mt19937_64 random_{1};
  Scratch scratch_{memory_folder()};
  std::filesystem::path root_ = scratch_ / "disk";
  std::filesystem::path path_ = root_ / "index.rf";
};

void expect_to_survive(Rehearsal& rehearsal, std::size_t quick_tries) {
  EXPECT_EQ(rehearsal.first_fault(is_soak() ? 3 * fate_count : is_sanitized ? 1 : quick_tries), "");
  if (is_soak())
    std::cout << rehearsal.states_tried << " crash states, " << rehearsal.states_with_merges
              << " in merges\n";
}

TEST(PowerLoss, InsertsAndDeletesAreWholeOrAbsent) {
  for (std::uint64_t seed = 0; seed < (is_soak() ? 4 : 1); ++seed) {
    Workload workload(seed);
    workload.build(20 + 15 * seed).change(1, 0).change(0, 1).change(7, 0).change(2, 5).change(9, 0);
    workload.change(1, 1).change(30, 10).change(0, 25).change(6, 2).change(0, 1000).change(12, 0);
    Rehearsal rehearsal(workload);
    EXPECT_GT(rehearsal.cost.pages_reused, 0U);
    EXPECT_GT(rehearsal.cost.runs_merged, 0U);
    expect_to_survive(rehearsal, 2);
  }
}

TEST(PowerLoss, MergesInFlightLoseNoCommitAndLeakNoPage) {
  std::size_t states = 0;
  for (std::uint64_t seed = 0; states < (is_soak() ? 100'000 : 1) && !HasFailure(); ++seed) {
    Workload workload(seed);
    workload.build(40 + seed % 30).change(9, 0).change(6, 2).change(1, 3).merge(2);
    workload.change(0, 4).change(0, 5).change(7, 1).merge(1);
    if (is_soak()) workload.change(12, 0).change(3, 3).change(0, seed % 2 == 0 ? 1000 : 9).merge(2);
    Rehearsal rehearsal(workload, parcel_schema(), deferring);
    EXPECT_GE(rehearsal.interruptions, 2U);
    expect_to_survive(rehearsal, 1);
    EXPECT_GT(rehearsal.states_with_merges, rehearsal.states_tried / 4);
    states += rehearsal.states_tried;
  }
}

TEST(PowerLoss, TheSimulationFailsWhenAMergeDoesNotSyncItsPages) {
  Rehearsal rehearsal(Workload(40).build(30).change(9, 0).merge(), parcel_schema(), deferring);
  const auto syncs_pages = [&](const DiskEvent& event) {
    return event.kind == DiskEvent::Kind::sync && rehearsal.trace.nodes[event.node].first_name == "pages-1";
  };
  *std::find_if(rehearsal.trace.events.rbegin(), rehearsal.trace.events.rend(),
                syncs_pages) = {DiskEvent::Kind::name};
  EXPECT_NE(rehearsal.first_fault(2), "");
}

TEST(PowerLoss, TextsComeAndAreSweptWithTheirRows) {
  Workload workload(5);
  workload.build(80).change(1, 0).change(9, 3).change(2, 75).change(5, 0).rebuild();
  Rehearsal rehearsal(workload, parcel_schema().key<std::string_view>("label").keep_missing());
  // Only a sweep makes the texts take less room.
  EXPECT_LT(rehearsal.text_bytes[3], rehearsal.text_bytes[2] / 2);
  expect_to_survive(rehearsal, 2);
}

TEST(PowerLoss, BuildsAndRebuildsAreWholeOrAbsent) {
  Rehearsal rehearsal(Workload(10).build(9).build(14).change(6, 2).rebuild().change(1, 1).rebuild().build(0));
  expect_to_survive(rehearsal, 3);
}

TEST(PowerLoss, GivingSpaceBackHarmsNoCommit) {
  Rehearsal rehearsal(Workload(20, 300'000).build(12).change(0, 11).change(1, 0));
  EXPECT_GT(std::ranges::count(rehearsal.trace.events, DiskEvent::Kind::punch, &DiskEvent::kind), 0);
  expect_to_survive(rehearsal, 1);
}

TEST(PowerLoss, TheSimulationFailsWhenAnySyncIsLeftOut) {
  using enum DiskEvent::Kind;
  const std::pair<DiskEvent::Kind, std::string_view> syncs[] = {
      {sync, "pages-"}, {sync, "data.mdb"}, {sync_last, "data.mdb"}, {sync, ".index.rf"}, {sync, "root"}};
  for (const auto& [kind, name] : syncs) {
    Rehearsal rehearsal(Workload(30).build(5).change(6, 1));
    rehearsal.ignore(kind, name);
    EXPECT_NE(rehearsal.first_fault(3), "") << name;
  }
}

}  // namespace
}  // namespace rangefold::testing
