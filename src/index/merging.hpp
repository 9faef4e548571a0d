#pragma once

#include "index/manifest.hpp"

// Which runs are merged, and how. Who does it is up to Editor, for small merges, and Merger.
namespace rangefold {

/// A run merges into the next larger unless that is this many times its size, and a run is purged of its gone
/// rows once they are one in this many. A row is rewritten about half this often on each level; a larger
/// ratio would mean fewer runs for a query to search.
inline constexpr RowCount run_ratio = 8;

/// Some runs of one list that are to become one, without their gone rows. It has copies of them.
struct MergeJob {
  RunKind kind = RunKind::rows;
  std::vector<Run> runs = {};  ///< Smallest first.

  /// With the gone ones.
  [[nodiscard]] RowCount rows() const;
  /// Of the runs and their gone runs.
  [[nodiscard]] std::vector<PageRef> names() const;
};

/// The merges that should be done and are not under way, smallest first. Doing one may change the others.
[[nodiscard]] std::vector<MergeJob> due_merges(const Manifest& manifest);
/// How many runs too many they stand for.
[[nodiscard]] std::size_t excess_runs(std::span<const MergeJob> due);

/// Frees the job's runs, and returns one with their live rows and `more`, if there are any. It finishes the
/// writer's step. `manifest` only tells how large the index is.
[[nodiscard]] std::optional<Run> merge_runs(PageWriter& writer, const Table& table, const Manifest& manifest,
                                            const MergeJob& job, std::optional<Spool> more = {});

}  // namespace rangefold
