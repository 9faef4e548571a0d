#include "import/lines/line_shape.hpp"

#include <algorithm>
#include <functional>

#include "cells/characters.hpp"
#include "cells/names.hpp"
#include "import/delimited/delimited_reader.hpp"
#include "import/evidence.hpp"

namespace rangefold::import {

namespace {

constexpr std::int64_t max_likely_position = 999;

void measure_counting(const Record& record, LineShape& shape) {
  std::vector<Int128> numbers;
  std::size_t times = 0;
  shape.is_dated.resize(shape.kinds.size());
  for (std::size_t column = 0; column < shape.kinds.size(); ++column) {
    if (shape.kinds[column] != LineShape::Cell::typed) continue;
    const std::string_view cell = cells::trim(record.cells[column]);
    const std::optional<std::int64_t> number = cells::parse_integer(cell);
    if (number && std::ranges::all_of(cell, cells::is_digit)) {
      numbers.push_back(*number);
      shape.is_dated[column] = *number >= 1700 && *number <= 2200;
    } else if (cells::read_number(cell, cells::Notation::point) ||
               cells::read_number(cell, cells::Notation::comma)) {
      shape.starts_with_fraction |= column == 0 && !number;
    } else {
      shape.is_dated[column] = true;
      ++times;
    }
  }
  shape.names_periods = times >= 2 && times == shape.typed;
  if (numbers.empty() || numbers.size() != shape.typed) return;
  // pandas calls a lone column 0.
  shape.counts_up = shape.cells == 2 && shape.kind(0) == LineShape::Cell::blank && numbers[0] == 0;
  if (numbers.size() < 2 || std::ranges::adjacent_find(numbers, std::greater_equal()) != numbers.end())
    return;
  const Int128 step = numbers[1] - numbers[0];
  const bool is_even = std::ranges::adjacent_find(numbers, [&](Int128 left, Int128 right) {
                         return right - left != step;
                       }) == numbers.end();
  shape.counts_up = is_even && numbers[0] == 0 && step == 1;
  shape.names_periods =
      std::ranges::count(shape.is_dated, true) == std::ssize(numbers) && (numbers.size() > 2 || step <= 10);
}

}  // namespace

ShapeMeter::ShapeMeter(char separator, const DialectHints& hints)
    : separator_(separator), hints_(hints), missing_(hints.missing) {
  for (const std::string& name : hints.names) names_.insert(cells::fold_name(name));
  for (const std::string& name : hints.other_names) other_names_.insert(cells::fold_name(name));
}

LineShape ShapeMeter::measure(const Record& record) const {
  LineShape shape{.cells = record.cells.size(), .kinds = std::vector<LineShape::Cell>(record.cells.size())};
  std::set<std::string> found;
  for (std::size_t column = 0; column < record.cells.size(); ++column) {
    const std::string_view cell = cells::trim(record.cells[column]);
    if (cell.empty()) continue;
    if (column != 0 && separator_ != no_separator && !DelimitedReader::was_quoted(record.cells[column])) {
      (record.cells[column].starts_with(' ') ? shape.has_padded_cell : shape.has_unpadded_cell) = true;
    }
    ++shape.filled;
    shape.filled_width = column + 1;
    shape.bytes += cell.size();
    const bool is_typed = is_number_or_time(cell);
    shape.typed += is_typed ? 1 : 0;
    shape.typed_bytes += is_typed ? cell.size() : 0;
    shape.kinds[column] = is_typed                 ? LineShape::Cell::typed
                          : missing_.matches(cell) ? LineShape::Cell::missing
                                                   : LineShape::Cell::word;
    // The role `5` means a position, but `2020` a name, in a table that is not so wide.
    const bool may_be_name =
        !is_typed || cells::parse_integer(cell).value_or(0) >
                         std::max<std::int64_t>(std::ssize(record.cells), max_likely_position);
    if (!may_be_name || !is_hinted(cell)) continue;
    found.insert(cells::fold_name(cell));
    if (!other_names_.contains(cells::fold_name(cell))) shape.role_columns.push_back(column);
  }
  shape.is_all_names =
      shape.filled > std::max<std::size_t>(shape.typed, 1) &&
      std::ranges::all_of(record.cells, [&](std::string_view cell) { return is_hinted(cells::trim(cell)); });
  shape.fits_hints = fits_hints(shape);
  measure_hash(record, shape, found);
  measure_counting(record, shape);
  shape.names_found = found.size();
  return shape;
}

void ShapeMeter::measure_hash(const Record& record, LineShape& shape, std::set<std::string>& found) const {
  std::string_view first = cells::trim(record.cell(0));
  shape.starts_with_hash = first.starts_with('#') && !DelimitedReader::is_cell_with_hash(first);
  if (!shape.starts_with_hash || shape.fits_hints || is_hinted(first)) return;
  cells::take_while(first, [](char byte) { return byte == '#'; });
  const bool is_mark_alone = first.empty() && separator_ == ' ';
  shape.is_comment = !first.empty() || is_mark_alone || shape.filled == 1;
  shape.hides_name = is_mark_alone || is_hinted(first);
  if (is_mark_alone) {
    --shape.cells;
    for (std::size_t& column : shape.role_columns) --column;
  } else if (is_hinted(first)) {
    found.insert(cells::fold_name(first));
    shape.role_columns.push_back(0);
  }
}

bool ShapeMeter::is_hinted(std::string_view cell) const {
  return cell.size() <= cells::max_name_bytes && names_.contains(cells::fold_name(cell));
}

bool ShapeMeter::fits_hints(const LineShape& shape) const {
  const auto has = [&](LineShape::Cell kind) {
    return std::ranges::any_of(hints_.typed_columns,
                               [&](std::size_t column) { return shape.kind(column) == kind; });
  };
  return has(LineShape::Cell::typed) && !has(LineShape::Cell::word);
}

}  // namespace rangefold::import
