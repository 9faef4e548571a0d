#pragma once

#include "rollups/choice.hpp"

// Writing and checking one run's rollups. They are named by the page of their list, which is null if the run
// has none. `spec` is always that of the run's row tree, and `rows` its root.
namespace rangefold {

/// Reads the row tree, so the step that wrote it must be finished, and may finish another. The choice has
/// some rollups. `beside` is other work for the same threads.
[[nodiscard]] PageRef build_rollups(PageWriter& writer, const RowTreeSpec& spec, const Subtree& rows,
                                    const RollupChoice& choice, const std::function<void()>& beside);
/// `batch` has the values of its rows. Deleted ones wait in a small row tree, until they are enough to pay
/// for rewriting the tuples. It may finish steps too.
[[nodiscard]] PageRef update_rollups(PageWriter& writer, const RowTreeSpec& spec, PageRef list, Change change,
                                     const Spool& batch);
/// Whether a run of `rows` rows changes so much with a batch, or gets such floats, that its rollups should be
/// chosen anew.
[[nodiscard]] bool is_choice_due(const Pages& pages, const RowTreeSpec& spec, PageRef list, RowCount rows,
                                 Change change, const Spool& batch);

void visit_rollup_pages(const Pages& pages, const RowTreeSpec& spec, PageRef list, const PageVisitor& visit);
/// Works out every tuple anew from the rows, and compares.
void check_rollups(const Pages& pages, Workspace& workspace, const RowTreeSpec& spec, const Subtree& rows,
                   PageRef list);

}  // namespace rangefold
