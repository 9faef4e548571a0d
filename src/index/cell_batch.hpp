#pragma once

#include <deque>
#include <string>
#include <vector>

#include "rangefold/rows.hpp"

namespace rangefold {

/// Puts a batch together cell by cell, for rows that lie in no leaf. It copies their texts.
class CellBatch {
 public:
  explicit CellBatch(std::vector<Column> columns) : columns_(std::move(columns)), outputs_(columns_.size()) {}

  [[nodiscard]] const std::vector<Column>& columns() const { return columns_; }
  [[nodiscard]] std::size_t size() const { return ids_.size(); }

  /// The next cell of a row: a blank, or of its column's type.
  void add(const Cell& cell);
  /// The same for an integer that fits 64 bits unless its column has wide_integer_annotation.
  void add_integer(Int128 integer);
  void end_row(RowId id);
  void clear();
  /// Valid until the next change; null if there are no rows.
  [[nodiscard]] const RowBatch* batch();

 private:
  struct Output {
    std::vector<std::int64_t> integers;
    std::vector<double> floats;
    std::vector<std::string_view> texts;
    std::vector<std::uint8_t> blank;
    std::vector<Int128> wide_integers;
  };

  std::vector<Column> columns_;
  std::vector<Output> outputs_;
  std::size_t next_column_ = 0;
  std::vector<RowId> ids_;
  std::deque<std::string> texts_;
  RowBatch batch_;
};

/// A stream of that one batch.
[[nodiscard]] Rows rows_of(CellBatch batch);

}  // namespace rangefold
