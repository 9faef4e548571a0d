#pragma once

#include "index/manifest.hpp"

namespace rangefold {

/// Notes that `rows_gone` have left the trees, and takes texts that no row has out of each dictionary that
/// holds too many such: more than a quarter of the rows, and a few.
///
/// The id maps tell whether an id is in use, so each commit sweeps a slice of the ids, in proportion to its
/// `rows_changed`. For a key, one column of all rows must be read, so its dictionary is swept whole. That
/// costs a constant for each row that was deleted since the last time.
void sweep_dictionaries(PageWriter& writer, const std::shared_ptr<const Table>& table, Manifest& manifest,
                        RowCount rows_gone, RowCount rows_changed);

}  // namespace rangefold
