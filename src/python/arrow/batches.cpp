#include "arrow/batches.hpp"

#include <fmt/format.h>

#include "rangefold/error.hpp"
#include "rangefold/text.hpp"

namespace rangefold::arrow {
namespace {

constexpr std::int64_t max_batch_rows = 1 << 16;
constexpr std::size_t max_batch_bytes = 8 << 20;

DataType output_type(const Column& column, Typing typing) {
  DataType type = typing.as_stored ? DataType::stored_in(column) : DataType::original_of(column);
  if (!typing.is_flat || type.natural_type() != Type::text) return type;
  return *DataType::parse(type.kind == Kind::text ? "U" : "Z");
}

void append_column(const RowBatch& batch, std::size_t column, ColumnWriter& writer) {
  if (writer.append_plain(batch.columns[column])) return;
  for (std::size_t row = 0; row < batch.size(); ++row) {
    const Cell cell = RowView(batch, row)[column];
    if (writer.append(cell)) continue;
    throw Error(
        ErrorCode::bad_input,
        fmt::format("column {}: {} does not fit the type that the column was built with; read the rows "
                    "with as_stored()",
                    excerpt(batch.columns[column].column->name), excerpt(to_text(cell))));
  }
}

}  // namespace

std::vector<Output> outputs_of(const Rows& rows, Typing typing, bool has_distances) {
  std::vector<Output> outputs;
  for (const Column& column : rows.columns()) outputs.push_back({column.name, output_type(column, typing)});
  if (has_distances) outputs.push_back({"_distance", *DataType::parse("g")});
  return outputs;
}

std::optional<Batches::Batch> Batches::next() {
  std::vector<ColumnWriter> writers;
  writers.reserve(outputs_.size());
  for (const Output& output : outputs_) writers.emplace_back(output.type);

  Batch batch;
  std::size_t size_bytes = 0;
  while (rows_ && batch.rows < max_batch_rows && size_bytes < max_batch_bytes) {
    const RowBatch* piece = rows_->next_batch();
    if (piece == nullptr) {
      rows_.reset();
      break;
    }
    for (std::size_t column = 0; column < piece->columns.size(); ++column) {
      append_column(*piece, column, writers[column]);
    }
    if (writers.size() > piece->columns.size()) {
      static_cast<void>(writers.back().append_plain({.floats = piece->distances}));
    }
    batch.rows += std::ssize(piece->ids);
    size_bytes = 0;
    for (const ColumnWriter& writer : writers) size_bytes += writer.size_bytes();
  }
  if (batch.rows == 0) return {};
  for (ColumnWriter& writer : writers) batch.columns.push_back(writer.finish());
  return batch;
}

}  // namespace rangefold::arrow
