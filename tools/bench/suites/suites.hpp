#pragma once

/// Each suite prints its figures, and throws at a wrong answer. run.sh says what each measures.

#include "workbench/workbench.hpp"

namespace bench {

void wide_counts(Workbench& bench);
void small_counts(Workbench& bench);
void counts_in_3d(Workbench& bench);
void streaming(Workbench& bench);
void shoreline_counts(Workbench& bench);
void sums(Workbench& bench);
void rectangle_counts(Workbench& bench);
void rectangle_listings(Workbench& bench);
void top_rows(Workbench& bench);
void medians(Workbench& bench);
void nearest_rows(Workbench& bench);
void shoreline_grid(Workbench& bench);
void planner(Workbench& bench);
void builds(Workbench& bench);
void inserts(Workbench& bench);
void deletes(Workbench& bench);
void replacements(Workbench& bench);
void steady_writes(Workbench& bench);
void expiry(Workbench& bench);
void memory_budget(Workbench& bench);
void counts_at_scale(Workbench& bench);
void cold_counts(Workbench& bench);
void cold_stream(Workbench& bench);
void survey_structures(Workbench& bench);
void trie_rectangles(Workbench& bench);
void in_memory_counts(Workbench& bench);
void in_memory_updates(Workbench& bench);
void larger_than_ram(Workbench& bench);

}  // namespace bench
