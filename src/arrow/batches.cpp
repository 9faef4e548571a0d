#include "arrow/batches.hpp"

#include <fmt/format.h>

#include "rangefold/error.hpp"
#include "rangefold/text.hpp"

namespace rangefold::arrow {
namespace {

constexpr std::int64_t max_batch_rows = 1 << 16;
constexpr std::size_t max_batch_bytes = 8 << 20;

DataType output_type(const Column& column, const ArrowOutput& typing) {
  DataType type = typing.as_stored ? DataType::stored_in(column) : DataType::original_of(column);
  if (!typing.is_flat || type.natural_type() != Type::text) return type;
  return *DataType::parse(type.kind == Kind::text ? "U" : "Z");
}

void append_column(const RowBatch& batch, std::size_t column, std::size_t first, std::size_t rows,
                   ColumnWriter& writer) {
  if (writer.append_plain(batch.columns[column], first, rows)) return;
  for (std::size_t row = first; row < first + rows; ++row) {
    const RowBatch::Cells& cells = batch.columns[column];
    // A decimal is written from its digits.
    const Cell cell = cells.wide_integers.empty() ? RowView(batch, row)[column] : Cell(cells.texts[row]);
    if (writer.append(cell)) continue;
    throw Error(
        ErrorCode::bad_input,
        fmt::format("column {}: {} does not fit the type that the column was built with; read the rows "
                    "with as_stored()",
                    excerpt(batch.columns[column].column->name), excerpt(to_text(cell))));
  }
}

}  // namespace

std::vector<Output> outputs_of(const Rows& rows, const ArrowOutput& options) {
  std::vector<Output> outputs;
  for (const Column& column : rows.columns()) outputs.push_back({column.name, output_type(column, options)});
  if (options.has_distances) outputs.push_back({"_distance", *DataType::parse("g")});
  return outputs;
}

std::optional<Batches::Batch> Batches::next() {
  std::vector<ColumnWriter> writers;
  writers.reserve(outputs_.size());
  for (const Output& output : outputs_) writers.emplace_back(output.type);

  Batch batch;
  std::size_t size_bytes = 0;
  while (rows_ && batch.rows < max_batch_rows && size_bytes < max_batch_bytes) {
    if (piece_ == nullptr || rows_done_ == piece_->size()) {
      piece_ = rows_->next_batch();
      rows_done_ = 0;
    }
    if (piece_ == nullptr) {
      rows_.reset();
      break;
    }
    // Each batch has dictionaries of its own, so it ends when one of them is full.
    std::size_t rows = piece_->size() - rows_done_;
    for (std::size_t column = 0; column < piece_->columns.size(); ++column) {
      const std::span<const std::string_view> texts = piece_->columns[column].texts;
      if (!texts.empty()) rows = writers[column].room_for(texts.subspan(rows_done_, rows));
    }
    if (rows == 0) break;
    for (std::size_t column = 0; column < piece_->columns.size(); ++column) {
      append_column(*piece_, column, rows_done_, rows, writers[column]);
    }
    if (writers.size() > piece_->columns.size()) {
      static_cast<void>(writers.back().append_plain({.floats = piece_->distances}, rows_done_, rows));
    }
    rows_done_ += rows;
    batch.rows += static_cast<std::int64_t>(rows);
    size_bytes = 0;
    for (const ColumnWriter& writer : writers) size_bytes += writer.size_bytes();
  }
  if (batch.rows == 0) return {};
  for (ColumnWriter& writer : writers) batch.columns.push_back(writer.finish());
  return batch;
}

}  // namespace rangefold::arrow
