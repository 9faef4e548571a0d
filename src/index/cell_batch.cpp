#include "index/cell_batch.hpp"

#include <algorithm>
#include <utility>

#include "index/row_stream.hpp"
#include "rangefold/text.hpp"

namespace rangefold {

namespace {

class OneBatch final : public detail::RowStream {
 public:
  explicit OneBatch(CellBatch batch) : batch_(std::move(batch)) {}

  [[nodiscard]] const std::vector<Column>& columns() const override { return batch_.columns(); }
  [[nodiscard]] const RowBatch* next_batch() override {
    return std::exchange(was_read_, true) ? nullptr : batch_.batch();
  }

 private:
  CellBatch batch_;
  bool was_read_ = false;
};

template <class T>
T held_or(const Cell& cell, T otherwise) {
  const T* held = std::get_if<T>(&cell);
  return held == nullptr ? otherwise : *held;
}

}  // namespace

void CellBatch::add(const Cell& cell) {
  const Type type = columns_[next_column_].type;
  Output& output = outputs_[next_column_++];
  output.blank.push_back(std::holds_alternative<std::monostate>(cell) ? 1 : 0);
  if (type == Type::text) {
    output.texts.emplace_back(texts_.emplace_back(held_or<std::string_view>(cell, "")));
  } else if (type == Type::floating) {
    output.floats.push_back(held_or(cell, 0.0));
  } else if (type == Type::time) {
    output.integers.push_back(held_or(cell, Time()).time_since_epoch().count());
  } else {
    output.integers.push_back(held_or<std::int64_t>(cell, held_or(cell, false) ? 1 : 0));
  }
}

void CellBatch::add_integer(Int128 integer) {
  if (columns_[next_column_].annotation != wide_integer_annotation)
    return add(static_cast<std::int64_t>(integer));
  Output& output = outputs_[next_column_++];
  output.wide_integers.push_back(integer);
  append_integer(texts_.emplace_back(), integer);
  output.texts.emplace_back(texts_.back());
}

void CellBatch::end_row(RowId id) {
  ids_.push_back(id);
  next_column_ = 0;
}

void CellBatch::clear() {
  for (Output& output : outputs_) {
    output.integers.clear();
    output.floats.clear();
    output.texts.clear();
    output.blank.clear();
    output.wide_integers.clear();
  }
  ids_.clear();
  texts_.clear();
}

const RowBatch* CellBatch::batch() {
  if (ids_.empty()) return nullptr;
  batch_.ids = ids_;
  batch_.columns.clear();
  for (std::size_t at = 0; at < outputs_.size(); ++at) {
    const Output& output = outputs_[at];
    const bool has_blanks = std::ranges::find(output.blank, 1) != output.blank.end();
    batch_.columns.push_back({&columns_[at], output.integers, output.floats, output.texts,
                              std::span(output.blank).first(has_blanks ? size() : 0), output.wide_integers});
  }
  return &batch_;
}

Rows rows_of(CellBatch batch) {
  return Rows(std::make_unique<OneBatch>(std::move(batch)));
}

}  // namespace rangefold
