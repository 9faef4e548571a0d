#include "import/workbook/sheet_reader.hpp"

#include <fmt/format.h>

#include "cells/characters.hpp"
#include "cells/number.hpp"
#include "import/bytes/decompress.hpp"
#include "rangefold/error.hpp"
#include "rangefold/schema.hpp"

namespace rangefold::import {

namespace {

[[noreturn]] void refuse_sheet(std::string_view fault) {
  throw Error(ErrorCode::bad_input, fmt::format("the workbook is damaged: {}", fault));
}

/// From 0, of a reference such as `AB12`; nothing if there is none.
std::optional<std::size_t> column_in(std::string_view reference) {
  const std::string_view letters = cells::take_while(reference, cells::is_letter);
  if (letters.empty()) return {};
  if (letters.size() > 3) refuse_sheet("a cell lies beyond the last column");
  std::size_t column = 0;
  for (const char letter : letters)
    column = 26 * column + static_cast<std::size_t>(cells::to_lower(letter) - 'a' + 1);
  return column - 1;
}

}  // namespace

SheetReader::SheetReader(const Workbook& book, const Workbook::Sheet& sheet, std::uint64_t skip_rows,
                         std::uint64_t packed_bytes)
    : XmlReader(sheet.xml.read()),
      book_(book),
      packed_bytes_(packed_bytes),
      skip_rows_(skip_rows),
      line_(skip_rows) {}

bool SheetReader::next(Record& record) {
  if (std::exchange(is_first_row_used_, false)) rows_.pop_front();
  while (rows_.empty()) {
    if (!read_piece()) return false;
  }
  record.cells.clear();
  record.is_literal.clear();
  record.fault.clear();
  // One blank record stands for all the empty rows, which set a title apart.
  const Row& row = rows_.front();
  if (line_ + 1 < row.number) {
    line_ = row.number - 1;
    return true;
  }
  line_ = row.number;
  is_first_row_used_ = true;
  record.cells.resize(row.cells.back().column + 1, "");
  record.is_literal.resize(record.cells.size());
  for (const FilledCell& cell : row.cells) {
    record.cells[cell.column] = cell.own.empty() ? cell.shared : cell.own;
    record.is_literal[cell.column] = cell.is_number;
  }
  return true;
}

void SheetReader::begin(std::string_view name, const Attributes& attributes) {
  if (name == "row") {
    const std::int64_t number = cells::parse_integer(attributes["r"]).value_or(0);
    row_ = {number > 0 ? static_cast<std::uint64_t>(number) : row_.number + 1};
    next_column_ = 0;
  } else if (name == "c") {
    const std::size_t column = column_in(attributes["r"]).value_or(next_column_);
    if (column < next_column_) refuse_sheet("the cells of a row are out of order");
    next_column_ = column + 1;
    cell_type_ = attributes["t"];
    const auto style = static_cast<std::size_t>(cells::parse_integer(attributes["s"]).value_or(0));
    format_ = style < book_.formats.size() ? book_.formats[style] : CellFormat{};
    is_in_cell_ = true;
    has_formula_ = false;
  } else if (is_in_cell_) {
    has_formula_ = has_formula_ || name == "f";
    text_.begin(name);
  }
}

void SheetReader::text(std::string_view piece) {
  text_.add(piece);
}

void SheetReader::end(std::string_view name) {
  text_.end(name);
  if (name == "c" && std::exchange(is_in_cell_, false) && next_column_ != 0) end_cell();
  if (name != "row") return;
  if (!row_.cells.empty() && row_.number > skip_rows_) rows_.push_back(std::move(row_));
  row_ = {rows_.empty() ? row_.number : std::max(row_.number, rows_.back().number)};
}

void SheetReader::end_cell() {
  FilledCell cell = cell_of(text_.finish());
  const std::size_t size = cell.own.size() + cell.shared.size();
  if (size == 0) return;
  cell.column = next_column_ - 1;
  if (cell.column >= max_columns)
    throw Error(ErrorCode::bad_input,
                fmt::format("a row has more than the limit of {} columns", max_columns));
  row_.text_bytes += size;
  if (row_.text_bytes > max_row_bytes)
    throw Error(ErrorCode::bad_input,
                fmt::format("a row is longer than the limit of {} MiB", max_row_mebibytes));
  // One long shared text in every cell unpacks to more than the XML does.
  text_bytes_ += size;
  require_modest_growth(packed_bytes_, text_bytes_);
  row_.cells.push_back(std::move(cell));
}

SheetReader::FilledCell SheetReader::cell_of(const std::string& written) const {
  if (written.empty()) {
    // Programs other than spreadsheets save formulas without their results. Such a cell is not blank.
    return {.shared = has_formula_ && cell_type_ != "str" ? "#UNCALCULATED!" : ""};
  }
  if (cell_type_ == "s") {
    const auto number = static_cast<std::size_t>(cells::parse_integer(written).value_or(-1));
    if (number >= book_.shared_texts.size()) refuse_sheet("a cell names a text that it lacks");
    return {.shared = book_.shared_texts[number]};
  }
  if (cell_type_ == "b") return {.shared = cells::parse_boolean(written) == true ? "TRUE" : "FALSE"};
  if (!cell_type_.empty() && cell_type_ != "n") return {.own = written};

  const cells::Reading<double> number = cells::read_float(written, cells::Notation::plain);
  // A whole number that no double holds is kept as it was written.
  if (number.fault != cells::NumberFault::none) return {.own = written, .is_number = true};
  return {.own = format_.spell(number.value, book_.counts_from_1904),
          .is_number = format_.kind == CellFormat::Kind::number};
}

}  // namespace rangefold::import
