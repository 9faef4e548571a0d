#pragma once

#include <memory>
#include <string>
#include <vector>

#include "index/id_filter.hpp"
#include "rollups/choice.hpp"
#include "table/table.hpp"

namespace rangefold {

/// Some of an index's rows, with trees of their own. An index is a short list of runs, each much smaller than
/// the one before: the logarithmic method (Lueker 1979, section 1).
///
/// A deleted row stays in the trees until the run is merged. Till then a copy of it lies in one of the run's
/// *gone* runs, which are such a list again. Counts and sums subtract them, and all else passes over their
/// ids.
struct Run {
  RunKind kind;
  Subtree rows;  ///< The row tree's root, with the whole run's bounds and summaries.
  IdMap id_map;
  /// One for each of the table's, or none if the rollups stand in for them.
  std::vector<RangeTreeRoot> trees;
  PageRef rollups;        ///< Their list; null if there are none.
  std::vector<Run> gone;  ///< Largest first.

  // These two are not stored.
  std::vector<double> tree_searches;    ///< RangeTreeSpec::estimate_searches for each tree.
  std::shared_ptr<IdFilter> id_filter;  ///< If it is a gone run.

  Run(const Table& table, RunKind of_kind, Subtree root);
  /// What tells it from the other runs of its commit.
  [[nodiscard]] PageRef name() const { return rows.ref(); }
  /// With the rows that are gone.
  [[nodiscard]] RowCount size() const { return rows.rows(); }
  [[nodiscard]] RowCount gone_rows() const;
  [[nodiscard]] RowCount live_rows() const { return size() - gone_rows(); }
  /// Nothing if it has no such row, or that is gone. `tree` reads its row tree.
  [[nodiscard]] std::optional<RowPlace> find(const Table& table, RowTree& tree, RowId id) const;
};

/// The box without the bounds that every row of the run passes; nothing if no row can.
[[nodiscard]] std::optional<KeyBox> clip_to(const Run& run, const KeyBox& box);

enum class Ids : std::uint8_t { unique, unchecked };

/// What a new run will have beside its rows and its id map. `larger_run` is as for choose_rollups().
struct RunPlan {
  RunKind kind;
  RollupChoice rollups = {};
  std::span<const RangeTreeSpec> trees = {};
};
[[nodiscard]] RunPlan plan_run(const Table& table, const Spool& rows, RunKind kind = RunKind::rows,
                               RowCount larger_run = 0);

/// These two finish the writer's step. There is at least one row, before and after.
[[nodiscard]] Run build_run(PageWriter& writer, const Table& table, const RunPlan& plan, Spool rows, Ids ids);
/// For a run without rollups. The result has no gone runs. To delete a row, its record without its text is
/// enough.
[[nodiscard]] Run update_run(PageWriter& writer, const Table& table, const Run& run, Change change,
                             const Spool& batch);

/// "rows", "other columns", "id map", a name for each range tree, "rollups" and "deleted rows".
[[nodiscard]] std::vector<std::string> part_names(const Table& table);
/// Visits every page, also of its gone runs, with the position of its part in part_names().
void visit_run_pages(const Pages& pages, const Table& table, const Run& run,
                     const std::function<void(std::size_t part, PageRef)>& visit);
void free_run(PageWriter& writer, const Table& table, const Run& run);

}  // namespace rangefold
