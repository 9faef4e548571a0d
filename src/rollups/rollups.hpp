#pragma once

#include "rollups/choice.hpp"

// Writing and checking one run's rollups. They are named by the page of their list, which is null if the run
// has none. `spec` is always that of the run's row tree, and `rows` its root.
namespace rangefold {

/// These two read the row tree, so the step that wrote it must be finished. They may finish further steps.
[[nodiscard]] PageRef build_rollups(PageWriter& writer, const RowTreeSpec& spec, const Subtree& rows,
                                    const RollupChoice& choice);
/// `batch` has the values of its rows. Deleted ones wait in a small row tree, until they are enough to pay
/// for rewriting the tuples.
[[nodiscard]] PageRef update_rollups(PageWriter& writer, const RowTreeSpec& spec, PageRef list, Change change,
                                     const Spool& batch);
/// Whether a run of `rows` rows changes so much with a batch that its rollups should be chosen anew.
[[nodiscard]] bool is_choice_due(const Pages& pages, const RowTreeSpec& spec, PageRef list, RowCount rows,
                                 Change change, RowCount batch_rows);

void visit_rollup_pages(const Pages& pages, const RowTreeSpec& spec, PageRef list, const PageVisitor& visit);
/// Works out every tuple anew from the rows, and compares.
void check_rollups(const Pages& pages, Workspace& workspace, const RowTreeSpec& spec, const Subtree& rows,
                   PageRef list);

}  // namespace rangefold
