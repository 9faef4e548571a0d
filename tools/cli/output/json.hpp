#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "rangefold/cell.hpp"

namespace rangefold::cli {

/// In quotes. Characters that a terminal would obey are escaped, and bytes that are not UTF-8 become U+FFFD.
void append_json_string(std::string& out, std::string_view text);
/// A blank is null. Times and infinities, which JSON has no spelling for, are strings.
void append_json_cell(std::string& out, const Cell& cell);

/// Appends one JSON value to a string, on one line. Unlike a general JSON library it keeps all 128 bits of a
/// sum, and spells floats as the other formats do.
class JsonWriter {
 public:
  explicit JsonWriter(std::string& out) : out_(&out) {}

  JsonWriter& begin_object() { return begin('{'); }
  JsonWriter& end_object() { return end('}'); }
  JsonWriter& begin_array() { return begin('['); }
  JsonWriter& end_array() { return end(']'); }
  JsonWriter& key(std::string_view name);

  JsonWriter& cell(const Cell& cell);
  JsonWriter& integer(Int128 number);
  JsonWriter& text(std::string_view text) { return cell(text); }
  JsonWriter& texts(const std::vector<std::string>& texts);

 private:
  JsonWriter& begin(char bracket);
  JsonWriter& end(char bracket);
  void begin_value();

  std::string* out_;
  bool needs_comma_ = false;
};

}  // namespace rangefold::cli
