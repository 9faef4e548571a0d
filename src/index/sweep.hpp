#pragma once

#include "index/manifest.hpp"

namespace rangefold {

/// Notes that some rows have left the trees, and takes the texts that no row has out of each dictionary that
/// may hold too many such: more than a quarter of the rows, and a few. A sweep reads one column of all rows,
/// so its cost is a constant for each row that was deleted since the last.
void sweep_dictionaries(PageWriter& writer, const std::shared_ptr<const Table>& table, Manifest& manifest,
                        RowCount rows_gone);

}  // namespace rangefold
