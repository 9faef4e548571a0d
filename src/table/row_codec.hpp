#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "dictionary/dictionary.hpp"
#include "table/table.hpp"

namespace rangefold {

/// A text for each of Table::coded_columns().
using CodedTexts = std::array<std::string_view, max_keys + 1>;

/// The door: turns users' cells into a record, or refuses them with ErrorCode::bad_input.
class RowEncoder {
 public:
  explicit RowEncoder(const Table& table) : table_(table), record_(table.shape().width()) {}

  /// The record is valid until the next call. `id` is used if the schema has no id column. Text keys and ids
  /// have no codes yet: see texts().
  const Word* encode(std::span<const Cell> row, RowId id);

  /// Checks that there is a column for each of the schema's, and returns their common length.
  [[nodiscard]] std::size_t rows_in(std::span<const ColumnData> columns) const;
  const Word* encode(std::span<const ColumnData> columns, std::size_t row, RowId id);

  /// The row that was encoded last, and its text for each of Table::coded_columns(): a view of the cell, and
  /// empty if that is missing.
  [[nodiscard]] const Word* record() const { return record_.data(); }
  [[nodiscard]] std::span<const std::string_view> texts() const {
    return std::span(texts_).first(table_.coded_columns().size());
  }

 private:
  template <class CellAt>
  const Word* encode_cells(RowId id, CellAt&& cell_at);
  /// Nothing for a blank or a NaN.
  [[nodiscard]] std::optional<Word> word_of(const Cell& cell, std::size_t column) const;
  void add_field(const Cell& cell, std::size_t column);
  void note_coded_text(const Cell& cell, std::size_t column);
  void check_dimensions();
  [[noreturn]] void refuse(std::size_t column, const Cell& cell, std::string_view fault) const;

  const Table& table_;
  std::vector<Word> record_;
  std::vector<std::byte> payload_;
  CodedTexts texts_;
};

/// The cells of a record, in the order of the schema's columns. Text is a view into the record, or
/// into the dictionaries.
void decode_row(const Table& table, const Word* record, Texts& texts, std::vector<Cell>& cells);

/// A *spelled* record needs no dictionary: its payload begins with a field for each text key or id. Backups
/// hold these. In a table with no such column, every record is one.
[[nodiscard]] inline RecordFormat spelled_format(const Table& table) {
  return {table.shape().width(), table.shape().has_payload || !table.coded_columns().empty()};
}
void append_spelled(const Table& table, const Word* record, Texts& texts, std::vector<Word>& into);
void decode_spelled_row(const Table& table, const Word* record, std::vector<Cell>& cells);

[[nodiscard]] inline RowId id_of(const Table& table, const Word* record) {
  return decode_integer(record[table.shape().id_word()]);
}

}  // namespace rangefold
