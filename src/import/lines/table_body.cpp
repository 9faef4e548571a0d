#include "import/lines/table_body.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "cells/characters.hpp"
#include "cells/names.hpp"
#include "import/evidence.hpp"
#include "rangefold/error.hpp"

namespace rangefold::import {

namespace {

bool has_ink(std::string_view cell) {
  return !cells::trim(cell).empty();
}

std::string counted_lines(std::size_t lines) {
  return lines == 1 ? "1 line" : fmt::format("{} lines", lines);
}

}  // namespace

TableBody::TableBody(RecordReader& records, const Dialect& dialect, std::vector<std::string>& names)
    : records_(records), dialect_(dialect), names_(names) {
  for (std::size_t i = 0; i < dialect.leading_records && records.next(record_); ++i) {
    const auto title = std::ranges::find_if(record_.cells, has_ink);
    if (title == record_.cells.end() || cells::trim(*title).starts_with('#') || title->starts_with("sep="))
      continue;
    title_line_ = line();
    title_ = excerpt(*title);
  }
  if (dialect.format != Format::delimited) return;
  if (!dialect.has_header) {
    names_.resize(dialect.delimiters.width);
    return;
  }
  if (read_filled_record()) read_header();
  for (std::size_t i = 0; i < dialect.unit_lines && read_filled_record(); ++i) {
    if (i == 0) first_unit_line_ = line();
  }
}

void TableBody::read_header() {
  first_line_ = line();
  if (dialect_.is_header_commented) {
    std::string_view& first = record_.cells.front();
    first = cells::trim(first);
    cells::take_while(first, [](char byte) { return byte == '#'; });
    if (first.empty() && record_.cells.size() > 1) record_.cells.erase(record_.cells.begin());
  }
  if (dialect_.has_row_names) names_.emplace_back();
  for (const std::string_view cell : record_.cells) {
    cells::require_short_name(cells::trim(cell));
    names_.emplace_back(cells::trim(cell));
  }
  may_repeat_header_ = std::ranges::any_of(
      names_, [](const std::string& name) { return !cells::is_missing(name) && !is_number_or_time(name); });
}

const Record* TableBody::next() {
  if (std::exchange(is_record_pending_, false)) return &record_;
  while (read_filled_record()) {
    if (repeats_header()) {
      ++repeated_headers_;
      continue;
    }
    if (first_line_ == 0) first_line_ = line();
    if (dialect_.has_row_names && record_.cells.size() + 1 == names_.size() && record_.fault.empty()) {
      record_.fault =
          "the row has as many cells as the header has names, but the rows above have one more; give the "
          "header a name for each column";
      record_.cells.clear();
    }
    return &record_;
  }
  return nullptr;
}

bool TableBody::read_filled_record() {
  while (records_.next(record_)) {
    if (std::ranges::any_of(record_.cells, has_ink) || !record_.fault.empty()) return true;
  }
  return false;
}

bool TableBody::repeats_header() const {
  if (!may_repeat_header_) return false;
  const std::size_t first = dialect_.has_row_names ? 1 : 0;
  for (std::size_t column = first; column < names_.size(); ++column) {
    if (cells::trim(record_.cell(column - first)) != names_[column]) return false;
  }
  return true;
}

bool TableBody::fill(Batch& batch, std::size_t max_rows, const Context& context) {
  if (failure_) std::rethrow_exception(failure_);
  std::size_t width = 0;
  try {
    while (batch.size() < max_rows && batch.texts.size_bytes() < context.batch_text_bytes &&
           next() != nullptr) {
      width = std::max({width, record_.cells.size(), std::size_t{1}});
      is_record_pending_ =
          batch.size() != 0 && (batch.size() + 1) * std::max(width, names_.size()) > context.batch_cells;
      if (is_record_pending_) break;
      add_to(batch, width);
    }
  } catch (const Error& error) {
    if (batch.size() == 0 || error.code() != ErrorCode::bad_input) throw;
    failure_ = std::current_exception();
  }
  return batch.size() != 0;
}

[[gnu::flatten]] void TableBody::add_to(Batch& batch, std::size_t width) const {
  const std::size_t row = batch.size();
  if (batch.columns.size() < width) batch.columns.resize(width);
  for (std::size_t column = 0; column < width; ++column) {
    std::vector<RawCell>& cells = batch.columns[column];
    if (cells.size() < row) cells.resize(row);
    const bool is_literal = column < record_.is_literal.size() && record_.is_literal[column];
    cells.push_back(RawCell::of(batch.texts.keep(record_.cell(column)),
                                is_literal ? RawCell::Kind::literal : RawCell::Kind::text));
  }
  if (!record_.fault.empty()) batch.malformed.push_back({row, record_.fault});
  batch.lines.push_back(line());
}

void TableBody::describe(Traits& traits, const DialectHints& hints,
                         const std::function<std::string(std::uint64_t)>& place) const {
  traits.has_header = dialect_.has_header;
  traits.has_row_names = dialect_.has_row_names;
  traits.first_row_line = first_line_;
  const auto warn = [&](std::uint64_t line, const std::string& sentence) {
    traits.warnings.push_back(fmt::format("{}: {}", place(line), sentence));
  };
  if (!hints.header && !dialect_.has_header) traits.guesses.emplace_back("no header");
  if (dialect_.is_header_assumed) traits.guesses.emplace_back("a header, though all cells are text");
  if (dialect_.titles != 0)
    traits.guesses.push_back(counted_lines(dialect_.titles) + " of titles or comments above the table");
  if (repeated_headers_ != 0) traits.guesses.emplace_back("a header that comes again");
  if (dialect_.has_row_names) traits.guesses.emplace_back("a first column that the header does not name");

  if (dialect_.is_header_short && !dialect_.has_row_names) {
    warn(first_line_,
         fmt::format("the header is one name short of every row; if it is the first column that has "
                     "none, as in a file from R, every column is shifted: leave out {}",
                     mention_switch("drop_extra")));
  }
  if (dialect_.are_row_names_fractions) {
    warn(first_line_,
         fmt::format("the header is one name short of every row, so the first column was taken to have none, "
                     "as in a file from R; if it is the last, pass {}",
                     mention_switch("drop_extra")));
  }
  if (dialect_.unit_lines != 0) {
    warn(first_unit_line_,
         fmt::format("passed over {} under the header with no number or time, such as units",
                     counted_lines(dialect_.unit_lines)));
  }
  if (!dialect_.has_header && title_line_ != 0) {
    warn(title_line_,
         fmt::format("the line that starts with {} was taken for a title, and not for a row; {} drops "
                     "titles without this warning",
                     title_, mention("skip_lines")));
  }
  if (dialect_.is_first_row_odd) {
    warn(first_line_,
         fmt::format("this was taken for a row, though it is unlike the others; if it is a header, "
                     "pass {}, and if it is a title, {}",
                     mention_switch("header"), mention("skip_lines", std::to_string(first_line_))));
  }
}

}  // namespace rangefold::import
