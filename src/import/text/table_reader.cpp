#include "import/text/table_reader.hpp"

#include <algorithm>
#include <utility>

#include "cells/characters.hpp"
#include "cells/names.hpp"
#include "import/evidence.hpp"
#include "import/json/json_reader.hpp"

namespace rangefold::import {

TableReader::TableReader(std::unique_ptr<Source> bytes, std::string name, const TextOptions& options,
                         const DialectHints& hints)
    : file_(std::move(bytes), std::move(name), options) {
  try {
    dialect_ = detect_dialect(file_.buffer(), hints);
  } catch (const Error& error) {
    file_.rethrow(error);
  }
  file_.refuse_other_encodings();
  start();
}

TableReader::TableReader(std::unique_ptr<Source> bytes, std::string name, const TextOptions& options,
                         Dialect dialect)
    : file_(std::move(bytes), std::move(name), options), dialect_(std::move(dialect)) {
  start();
}

void TableReader::start() {
  names_ = dialect_.names;
  if (dialect_.format == Format::delimited) {
    records_ = std::make_unique<DelimitedReader>(file_.buffer(), dialect_.delimiters);
  } else {
    records_ = std::make_unique<JsonReader>(file_.buffer(), dialect_.format == Format::json_array, names_);
  }
  try {
    for (std::size_t i = 0; i < dialect_.leading_records; ++i) records_->next(record_);
    is_record_pending_ = read_filled_record();
    if (is_record_pending_ && dialect_.format == Format::delimited) read_header();
  } catch (const Error& error) {
    file_.rethrow(error, line());
  }
  if (names_.empty() && !is_record_pending_) file_.rethrow(Error(ErrorCode::bad_input, "the file is empty"));
}

void TableReader::read_header() {
  if (!dialect_.has_header) {
    names_.resize(std::max(dialect_.delimiters.width, record_.cells.size()));
    return;
  }
  is_record_pending_ = false;
  if (dialect_.is_header_commented) {
    std::string_view& first = record_.cells.front();
    first = cells::trim(first);
    cells::take_while(first, [](char byte) { return byte == '#'; });
    if (first.empty() && record_.cells.size() > 1) record_.cells.erase(record_.cells.begin());
  }
  for (const std::string_view cell : record_.cells) {
    cells::require_short_name(cells::trim(cell));
    names_.emplace_back(cells::trim(cell));
  }
  may_repeat_header_ = std::ranges::any_of(
      names_, [](const std::string& name) { return !cells::is_missing(name) && !is_number_or_time(name); });
}

const Record* TableReader::next() {
  if (std::exchange(is_record_pending_, false)) return &record_;
  try {
    while (read_filled_record()) {
      if (!repeats_header()) return &record_;
      ++repeated_headers_;
    }
  } catch (const Error& error) {
    file_.rethrow(error, line());
  }
  file_.refuse_other_encodings();
  return nullptr;
}

bool TableReader::read_filled_record() {
  const auto is_filled = [](std::string_view cell) { return !cells::trim(cell).empty(); };
  while (records_->next(record_)) {
    if (std::ranges::any_of(record_.cells, is_filled) || !record_.fault.empty()) return true;
  }
  return false;
}

bool TableReader::repeats_header() const {
  if (!may_repeat_header_) return false;
  for (std::size_t column = 0; column < names_.size(); ++column) {
    if (cells::trim(record_.cell(column)) != names_[column]) return false;
  }
  return true;
}

}  // namespace rangefold::import
