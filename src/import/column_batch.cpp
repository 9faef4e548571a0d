#include "import/column_batch.hpp"

#include <algorithm>
#include <utility>

namespace rangefold::import {
namespace {

constexpr std::size_t batch_cells = 32'768;
constexpr std::size_t batch_text_bytes = std::size_t{512} << 10;

std::int64_t as_integer(const Cell& cell) {
  if (const auto* integer = std::get_if<std::int64_t>(&cell)) return *integer;
  if (const auto* time = std::get_if<Time>(&cell)) return time->time_since_epoch().count();
  return cell == Cell(true) ? 1 : 0;
}

}  // namespace

ColumnBatch::ColumnBatch(const Schema& schema, Sink sink)
    : sink_(std::move(sink)), max_rows_(batch_cells / schema.columns().size()) {
  static_assert(batch_cells >= max_columns);
  for (const Column& column : schema.columns()) {
    Cells& cells =
        columns_.emplace_back(Cells{.type = column.type, .blank = std::vector<std::uint8_t>(max_rows_)});
    if (column.type == Type::text) {
      cells.texts.resize(max_rows_);
    } else if (column.type == Type::floating) {
      cells.floats.resize(max_rows_);
    } else {
      cells.integers.resize(max_rows_);
    }
  }
  text_.reserve(batch_text_bytes);
}

void ColumnBatch::add(std::span<const Cell> row) {
  // Text that finds no room is not copied: the batch is handed on while the row still lives.
  bool borrows_text = false;
  for (std::size_t column = 0; column < columns_.size(); ++column) {
    Cells& cells = columns_[column];
    const Cell& cell = row[column];
    const bool is_blank = std::holds_alternative<std::monostate>(cell);
    cells.blank[rows_] = is_blank ? 1 : 0;
    cells.has_blank |= is_blank;
    if (is_blank) continue;

    if (cells.type == Type::floating) {
      cells.floats[rows_] = std::get<double>(cell);
    } else if (cells.type != Type::text) {
      cells.integers[rows_] = as_integer(cell);
    } else if (const auto text = std::get<std::string_view>(cell);
               text.size() <= batch_text_bytes - text_.size()) {
      cells.texts[rows_] = {text_.data() + text_.size(), text.size()};
      text_.insert(text_.end(), text.begin(), text.end());
    } else {
      cells.texts[rows_] = text;
      borrows_text = true;
    }
  }
  if (++rows_ == max_rows_ || borrows_text) flush();
}

void ColumnBatch::flush() {
  const std::size_t rows = std::exchange(rows_, 0);
  if (rows == 0) return;
  std::vector<ColumnData> data;
  for (Cells& cells : columns_) {
    ColumnData& column = data.emplace_back();
    if (cells.type == Type::text) {
      column.cells = std::span<const std::string_view>(cells.texts).first(rows);
    } else if (cells.type == Type::floating) {
      column.cells = std::span<const double>(cells.floats).first(rows);
    } else {
      column.cells = std::span<const std::int64_t>(cells.integers).first(rows);
    }
    if (std::exchange(cells.has_blank, false)) column.blank = std::span(cells.blank).first(rows);
  }
  sink_(data);
  text_.clear();
}

}  // namespace rangefold::import
