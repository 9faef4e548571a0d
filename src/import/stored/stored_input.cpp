#include "import/stored/stored_input.hpp"

#include "arrow/data_type.hpp"

namespace rangefold::import {

namespace {

Field field_of(const Column& column) {
  Field field{column.name, column.type, column.type, column.annotation};
  field.note = ColumnNote::parse(column.spelling);
  // Numbers and times have been read already.
  if (column.type != Type::text) field.note = {field.note.tick_nanoseconds, field.note.currency};
  // Decimals and the like are stored as their exact text.
  if (column.type == Type::text) field.type = arrow::DataType::original_of(column).natural_type();
  return field;
}

class StoredRows : public Reader {
 public:
  StoredRows(const Snapshot& snapshot, const Context& context)
      : rows_(snapshot.query(snapshot.box())), context_(context) {
    for (const Column& column : snapshot.schema().columns()) fields_.push_back(field_of(column));
  }

  [[nodiscard]] const std::vector<Field>& fields() const override { return fields_; }

  /// It goes by the stream's batches, and so may pass `max_rows`; a rebuild sets no such bound.
  bool next(Batch& batch, std::size_t /*max_rows*/, const std::vector<bool>& /*is_wanted*/) override {
    context_.advanced(0);
    const RowBatch* piece = rows_.next_batch();
    if (piece == nullptr) return false;
    batch.lines.assign(piece->ids.begin(), piece->ids.end());
    batch.columns.resize(fields_.size());
    for (std::size_t column = 0; column < fields_.size(); ++column) {
      for (std::size_t row = 0; row < piece->size(); ++row)
        batch.columns[column].push_back(cell_at(piece->columns[column], row, fields_[column], batch.texts));
    }
    return true;
  }

  Traits traits() override { return {.is_typed = true, .is_stored = true}; }

 private:
  static RawCell cell_at(const RowBatch::Cells& cells, std::size_t row, const Field& field,
                         TextArena& texts) {
    if (!cells.blank.empty() && cells.blank[row] != 0) return {};
    switch (field.kept_type) {
      case Type::text:
        return RawCell::of(texts.keep(cells.texts[row]),
                           field.type == Type::text ? RawCell::Kind::text : RawCell::Kind::exact);
      case Type::floating:
        return RawCell::of(cells.floats[row]);
      case Type::time:
        return RawCell::of(cells.integers[row], RawCell::Kind::time);
      case Type::boolean:
        return RawCell::of(cells.integers[row], RawCell::Kind::boolean);
      default:
        return RawCell::of(cells.integers[row]);
    }
  }

  Rows rows_;
  const Context& context_;
  std::vector<Field> fields_;
};

class StoredInput : public Input {
 public:
  StoredInput(Snapshot snapshot, std::string name, const Context& context)
      : Input(std::move(name), "id"), snapshot_(std::move(snapshot)), context_(context) {}

  std::unique_ptr<Reader> open(Pass /*pass*/) override {
    return std::make_unique<StoredRows>(snapshot_, context_);
  }

 private:
  Snapshot snapshot_;
  const Context& context_;
};

}  // namespace

std::unique_ptr<Input> stored_input(const Snapshot& snapshot, std::string name, const Context& context) {
  return std::make_unique<StoredInput>(snapshot, std::move(name), context);
}

}  // namespace rangefold::import
