#pragma once

#include "table/table.hpp"

/// A run's id map is a sorted table from each id to the row's keys, which lead down the row tree to its leaf.
namespace rangefold {

/// Writes a row's record in the map.
void to_id_record(const Table& table, const Word* row, Word* record);

/// Throws ErrorCode::duplicate_id.
[[nodiscard]] PageRef build_id_map(PageWriter& writer, const Table& table, const Spool& rows);
[[nodiscard]] PageRef update_id_map(PageWriter& writer, const Table& table, PageRef root, Change change,
                                    const Spool& batch);

/// Copies the keys and the id of the row `id` into `row`, if the map has it.
[[nodiscard]] bool find_keys(const Pages& pages, const Table& table, PageRef root, RowId id, Word* row);

}  // namespace rangefold
