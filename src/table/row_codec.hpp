#pragma once

#include <optional>
#include <span>
#include <vector>

#include "table/table.hpp"

namespace rangefold {

/// The door: turns users' cells into a record, or refuses them with ErrorCode::bad_input.
class RowEncoder {
 public:
  explicit RowEncoder(const Table& table) : table_(table), record_(table.shape().width()) {}

  /// The record is valid until the next call. `id` is used if the schema has no id column.
  [[nodiscard]] const Word* encode(std::span<const Cell> row, RowId id);

  /// Checks that there is a column for each of the schema's, and returns their common length.
  [[nodiscard]] std::size_t rows_in(std::span<const ColumnData> columns) const;
  [[nodiscard]] const Word* encode(std::span<const ColumnData> columns, std::size_t row, RowId id);

 private:
  template <class CellAt>
  const Word* encode_cells(RowId id, CellAt&& cell_at);
  /// Nothing for a blank or a NaN.
  [[nodiscard]] std::optional<Word> word_of(const Cell& cell, std::size_t column) const;
  void add_text(const Cell& cell, std::size_t column);
  void check_dimensions();
  [[noreturn]] void refuse(std::size_t column, const Cell& cell, std::string_view fault) const;

  const Table& table_;
  std::vector<Word> record_;
  std::vector<std::byte> text_;
};

/// The cells of a record, in the order of the schema's columns. Text is a view into the record.
void decode_row(const Table& table, const Word* record, std::vector<Cell>& cells);

[[nodiscard]] inline RowId id_of(const Table& table, const Word* record) {
  return decode_integer(record[table.shape().id_word()]);
}

}  // namespace rangefold
