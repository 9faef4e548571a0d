#include "rangefold/rows.hpp"

#include <fmt/format.h>

#include "index/guard.hpp"
#include "index/row_stream.hpp"
#include "rangefold/text.hpp"
#include "table/lookup.hpp"

namespace rangefold {

std::size_t RowBatch::column_index(std::string_view name) const {
  return look_up("column", name, columns.size(),
                 [&](std::size_t at) -> const auto& { return columns[at].column->name; });
}

Cell RowView::operator[](std::size_t column) const {
  if (column >= size()) {
    throw Error(ErrorCode::invalid_argument,
                fmt::format("there is no column {}: the row has {}", column, size()));
  }
  const RowBatch::Cells& cells = batch_->columns[column];
  if (!cells.blank.empty() && cells.blank[row_] != 0) return {};
  switch (cells.column->type) {
    case Type::floating:
      return cells.floats[row_];
    case Type::text:
      return cells.texts[row_];
    case Type::time:
      return Time(std::chrono::microseconds(cells.integers[row_]));
    case Type::boolean:
      return cells.integers[row_] != 0;
    case Type::integer:
      break;
  }
  if (cells.wide_integers.empty()) return cells.integers[row_];
  const auto narrow = static_cast<std::int64_t>(cells.wide_integers[row_]);
  return narrow == cells.wide_integers[row_] ? Cell(narrow) : Cell(cells.texts[row_]);
}

Int128 RowView::wide_integer(std::size_t column) const {
  const bool is_wide = column < size() && !batch_->columns[column].wide_integers.empty();
  return is_wide ? batch_->columns[column].wide_integers[row_] : get<std::int64_t>(column);
}

double RowView::distance() const {
  if (batch_->distances.empty()) throw Error(ErrorCode::misuse, "only rows from nearest() have a distance");
  return batch_->distances[row_];
}

void RowView::refuse(const Cell& cell, Type wanted) {
  const bool is_blank = std::holds_alternative<std::monostate>(cell);
  throw Error(ErrorCode::invalid_argument,
              fmt::format("the cell is {}, and not of type {}", is_blank ? "blank" : excerpt(to_text(cell)),
                          name_of(wanted)));
}

Rows::Rows(std::unique_ptr<detail::RowStream> stream) : stream_(std::move(stream)) {}
Rows::Rows(Rows&&) noexcept = default;
Rows& Rows::operator=(Rows&&) noexcept = default;
Rows::~Rows() = default;

const std::vector<Column>& Rows::columns() const {
  return held(stream_, "stream").columns();
}

const RowBatch* Rows::next_batch() {
  return guarded([&] { return held(stream_, "stream").next_batch(); });
}

}  // namespace rangefold
