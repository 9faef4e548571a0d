#pragma once

/// This folder keeps totals for each distinct tuple of some keys, so that a question on those reads no rows.
/// Start at rollup_list.hpp, which defines a rollup. choice.hpp picks them, and rollup_search.hpp answers
/// from them.

#include "rollups/choice.hpp"

// Writing and checking one run's rollups. They are named by the page of their list, which is null if the run
// has none. `spec` is always that of the run's row tree, and `rows` its root.
namespace rangefold {

/// The first of two steps: a list with its slabs written.
[[nodiscard]] RollupList begin_rollups(PageWriter& writer, const RollupChoice& choice);
/// The choice has some rollups. It reads the slabs and the row tree, so the step that wrote them must be
/// finished. Rollups never change: a run that has them is built anew.
[[nodiscard]] PageRef build_rollups(PageWriter& writer, const RowTreeSpec& spec, const Subtree& rows,
                                    const RollupChoice& choice, RollupList list);

void visit_rollup_pages(const Pages& pages, const RowTreeSpec& spec, PageRef list, const PageVisitor& visit);
/// Works out every tuple anew from the rows, and compares.
void check_rollups(const Pages& pages, Workspace& workspace, const RowTreeSpec& spec, const Subtree& rows,
                   PageRef list);

}  // namespace rangefold
