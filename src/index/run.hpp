#pragma once

#include <string>
#include <vector>

#include "index/id_map.hpp"
#include "rollups/choice.hpp"
#include "table/table.hpp"

namespace rangefold {

/// Some of an index's rows, with trees of their own. An index is a short list of runs, each much smaller than
/// the one before: the logarithmic method (Lueker 1979, section 1).
struct Run {
  Subtree rows;  ///< The row tree's root, with the whole run's bounds and summaries.
  IdMap id_map;
  /// One for each of the table's, or none if the rollups stand in for them.
  std::vector<RangeTreeRoot> trees;
  PageRef rollups;  ///< Their list; null if there are none.
  /// RangeTreeSpec::estimate_searches for each tree. It is not stored.
  std::vector<double> tree_searches;

  Run(const Table& table, Subtree root, IdMap ids, std::vector<RangeTreeRoot> roots, PageRef list = {});
  [[nodiscard]] RowCount size() const { return rows.rows(); }
};

enum class Ids : std::uint8_t { unique, unchecked };

/// What a new run will have beside its rows and its id map. `larger_run` is as for choose_rollups().
struct RunPlan {
  RollupChoice rollups;
  std::span<const RangeTreeSpec> trees;
};
[[nodiscard]] RunPlan plan_run(const Table& table, const Spool& rows, RowCount larger_run = 0);

/// These two finish the writer's step. There is at least one row, before and after.
[[nodiscard]] Run build_run(PageWriter& writer, const Table& table, const RunPlan& plan, Spool rows, Ids ids);
/// To delete a row, its record without its text is enough.
[[nodiscard]] Run update_run(PageWriter& writer, const Table& table, const Run& run, Change change,
                             const Spool& batch, RowCount larger_run);

/// "rows", "other columns", "id map", a name for each range tree, and "rollups" if it may have any.
[[nodiscard]] std::vector<std::string> part_names(const Table& table);
/// Visits every page, with the position of its part in part_names().
void visit_run_pages(const Pages& pages, const Table& table, const Run& run,
                     const std::function<void(std::size_t part, PageRef)>& visit);
}  // namespace rangefold
