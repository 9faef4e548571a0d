#pragma once

#include "index/merging.hpp"
#include "index/revision.hpp"

namespace rangefold::detail {

/// One merge that is done without the write lock, while commits go on. docs/durability.md argues why that is
/// safe.
///
/// 1. A commit names its sources, so that nobody else changes them, and sets some pages aside.
/// 2. It builds the new run from a snapshot, in those pages. Further commits set more aside.
/// 3. A commit puts the new run in the place of its sources. Rows that went from them meanwhile are in gone
///    runs of their own, which it inherits as they are.
///
/// If this is destroyed before the last step, the next writer sees that, and frees the pages.
class DeferredMerge {
 public:
  /// Commits the revision.
  DeferredMerge(IndexState& index, Revision& revision, MergeJob job, const Resources& resources);
  ~DeferredMerge();

  /// Does nothing if the sources have been dropped, or the index rebuilt or replaced.
  WriteCost finish();

 private:
  struct Overtaken {};

  /// Begins a commit, and finds this merge's record in it. Throws Overtaken if it is no use any more.
  Merge& reopen(std::optional<Revision>& revision);
  storage::Allotment set_aside(std::uint64_t pages);

  IndexState& index_;
  std::shared_ptr<const Table> table_;
  Manifest manifest_;
  MergeJob job_;
  Workspace workspace_;
  std::unique_ptr<storage::Presence> presence_;
  storage::ReadTransaction snapshot_;
  std::unique_ptr<storage::Draft> draft_;
};

}  // namespace rangefold::detail
