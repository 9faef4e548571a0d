#include "import/text/line_shape.hpp"

#include <algorithm>

#include "cells/characters.hpp"
#include "cells/names.hpp"
#include "import/delimited/delimited_reader.hpp"
#include "import/evidence.hpp"

namespace rangefold::import {

namespace {

constexpr std::int64_t max_likely_position = 999;

void measure_counting(const Record& record, LineShape& shape) {
  std::vector<Int128> numbers;
  for (std::size_t column = 0; column < shape.kinds.size(); ++column) {
    if (shape.kinds[column] != LineShape::Cell::typed) continue;
    const std::string_view cell = cells::trim(record.cells[column]);
    const std::optional<std::int64_t> number = cells::parse_integer(cell);
    if (!number || !std::ranges::all_of(cell, cells::is_digit)) return;
    numbers.push_back(*number);
  }
  if (numbers.size() < 2 || numbers[1] <= numbers[0]) return;
  const auto is_uneven = [&](Int128 left, Int128 right) { return right - left != numbers[1] - numbers[0]; };
  if (std::ranges::adjacent_find(numbers, is_uneven) != numbers.end()) return;
  shape.counts_years = numbers.front() >= 1700 && numbers.back() <= 2200 && numbers[1] - numbers[0] <= 10;
  shape.counts_up = shape.counts_years || (numbers[0] == 0 && numbers[1] == 1);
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
  shape.fits_hints = fits_hints(shape);
  measure_hash(record, shape, found);
  measure_counting(record, shape);
  shape.names_found = found.size();
  return shape;
}

void ShapeMeter::measure_hash(const Record& record, LineShape& shape, std::set<std::string>& found) const {
  std::string_view first = cells::trim(record.cell(0));
  shape.starts_with_hash = first.starts_with('#');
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
