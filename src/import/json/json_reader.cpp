#include "import/json/json_reader.hpp"

#include <fmt/format.h>

#include "cells/characters.hpp"
#include "cells/names.hpp"
#include "rangefold/error.hpp"
#include "rangefold/schema.hpp"
#include "rangefold/text.hpp"

namespace rangefold::import {

JsonReader::JsonReader(Buffer& buffer, bool is_array, std::vector<std::string>& names,
                       std::uint64_t first_line)
    : buffer_(buffer), lines_(buffer, first_line), is_array_(is_array), names_(names) {
  for (std::size_t column = 0; column < names_.size(); ++column) columns_.emplace(names_[column], column);
}

bool JsonReader::next(Record& record) {
  const std::optional<std::span<char>> object = is_array_ ? next_element() : next_line();
  if (!object) return false;
  record.cells.clear();
  record.is_literal.clear();
  record.fault.clear();
  const std::string_view content = cells::trim({object->data(), object->size()});
  if (content.empty() || is_json_comment(content)) return true;

  // One member too many is enough to meet the limit on columns.
  if (const std::string_view fault = split_json_object(*object, max_columns + 1, members_); !fault.empty()) {
    record.fault = fmt::format("the row is not valid JSON: {}", fault);
    return true;
  }
  std::size_t likely_column = 0;
  for (const JsonMember& member : members_) {
    const std::size_t column = column_of(member.name, likely_column);
    if (column >= record.cells.size()) record.cells.resize(column + 1);
    if (record.cells[column].data() != nullptr) {
      record.fault = fmt::format("the object has {} twice", excerpt(member.name));
    }
    record.cells[column] = member.value;
    record.is_literal.resize(record.cells.size());
    record.is_literal[column] = member.is_bare;
    likely_column = column + 1;
  }
  if (!record.fault.empty()) record.cells.clear();
  return true;
}

std::optional<std::span<char>> JsonReader::next_line() {
  if (!lines_.begin_row()) return {};
  const std::size_t end = lines_.find(0);
  const std::span<char> line(buffer_.data(), end);
  lines_.end_row(end);
  return line;
}

std::optional<std::span<char>> JsonReader::next_element() {
  std::size_t start = 0;
  for (; buffer_.has(start) && buffer_[start] != '{'; ++start) {
    if (buffer_[start] == (is_array_open_ ? ']' : '[')) {
      is_array_open_ = !is_array_open_;
    } else if (!cells::is_space(buffer_[start]) && buffer_[start] != ',') {
      break;
    }
  }
  lines_.skip(start);
  const bool has_more = lines_.begin_row();
  if (!has_more && !is_array_open_) return {};
  if (has_more && buffer_[0] != '{')
    throw Error(ErrorCode::bad_input, "the JSON array holds more than objects");

  JsonNesting nesting;
  for (std::size_t end = 0; buffer_.has(end); ++end) {
    if (!nesting.is_closed_by(buffer_[end])) continue;
    const std::span<char> object(buffer_.data(), end + 1);
    lines_.skip(object.size());
    return object;
  }
  throw Error(ErrorCode::bad_input, "the JSON array is cut off");
}

std::size_t JsonReader::column_of(std::string_view name, std::size_t likely_column) {
  if (likely_column < names_.size() && names_[likely_column] == name) return likely_column;
  if (const auto known = columns_.find(name); known != columns_.end()) return known->second;
  if (names_.size() == max_columns) {
    throw Error(ErrorCode::bad_input,
                fmt::format("the objects have more names than the limit of {} columns", max_columns));
  }
  cells::require_short_name(name);
  names_.emplace_back(name);
  return columns_.emplace(name, names_.size() - 1).first->second;
}

bool is_geojson(std::string_view start) {
  const auto has = [&](std::string_view word) { return start.find(word) != std::string_view::npos; };
  return has(R"("type")") && (has(R"("FeatureCollection")") || (has(R"("Feature")") && has(R"("geometry")")));
}

bool is_json_comment(std::string_view line) {
  return line.starts_with('#') || line.starts_with("//") || line.starts_with("```");
}

}  // namespace rangefold::import
