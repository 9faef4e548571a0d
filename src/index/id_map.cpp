#include "index/id_map.hpp"

#include <fmt/format.h>

#include "rangefold/error.hpp"

namespace rangefold {

namespace {

/// Rows sorted by id, as the id map's records are.
SortOrder id_order(const Table& table) {
  return {table.shape().id_word(), 0};
}

/// The rows without their values and text, which a sort would only carry along.
std::optional<Spool> bare_rows(const Table& table, const Spool& rows) {
  const RecordFormat bare{table.shape().keys + 1};
  if (rows.format().width == bare.width && !rows.format().has_text) return std::nullopt;
  if (is_sorted(rows, id_order(table))) return std::nullopt;
  Spool copy = rows.empty_like(bare);
  rows.for_each([&](const Word* row) { copy.append(row); });
  return copy;
}

}  // namespace

void to_id_record(const Table& table, const Word* row, Word* record) {
  record[0] = row[table.shape().id_word()];
  for (unsigned key = 0; key < table.shape().keys; ++key) record[1 + key] = row[key];
}

PageRef build_id_map(PageWriter& writer, const Table& table, const Spool& rows) {
  const std::optional<Spool> bare = bare_rows(table, rows);
  TableWriter map(writer, table.id_map());
  std::array<Word, max_row_words> record{};
  std::optional<Word> last_id;
  visit_sorted(bare ? *bare : rows, id_order(table), [&](const Word* row) {
    to_id_record(table, row, record.data());
    if (last_id == record[0]) {
      const RowId id = decode_integer(record[0]);
      throw Error(ErrorCode::duplicate_id, fmt::format("two rows have the id {}", id), id);
    }
    last_id = record[0];
    map.append(record.data());
  });
  return map.finish().ref;
}

PageRef update_id_map(PageWriter& writer, const Table& table, PageRef root, Change change,
                      const Spool& batch) {
  const std::optional<Spool> bare = bare_rows(table, batch);
  const Spool edits = sorted(bare ? *bare : batch, id_order(table));
  TableWriter map(writer, table.id_map());
  map.copy(root, {change, edits, id_order(table),
                  [&](const Word* row, Word* record) { to_id_record(table, row, record); }});
  return map.finish().ref;
}

bool find_keys(const Pages& pages, const Table& table, PageRef root, RowId id, Word* row) {
  std::array<Word, max_row_words> record;
  if (!SortedTable(pages, table.id_map()).find(root, encode_integer(id), record.data())) return false;
  std::copy_n(record.begin() + 1, table.shape().keys, row);
  row[table.shape().id_word()] = record[0];
  return true;
}

}  // namespace rangefold
