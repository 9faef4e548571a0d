#include "cli/output/json.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "cli/output/unicode.hpp"
#include "rangefold/text.hpp"

namespace rangefold::cli {
namespace {

bool is_plain_in_json(char byte) {
  return byte >= ' ' && byte <= '~' && byte != '"' && byte != '\\';
}

/// Appends the first character of `text`, which is not plain ASCII, and returns its size.
std::size_t append_json_character(std::string& out, std::string_view text) {
  constexpr std::string_view escaped = "\"\\\n\r\t";
  constexpr std::string_view letters = "\"\\nrt";
  if (const std::size_t found = escaped.find(text.front()); found != std::string_view::npos) {
    out += '\\';
    out += letters[found];
    return 1;
  }
  std::string_view rest = text;
  const char32_t code = take_character(rest);
  const std::string_view bytes = text.substr(0, text.size() - rest.size());
  if (code > 0xFFFF || printable(bytes) == bytes) {
    out += bytes;
  } else {
    out += fmt::format("\\u{:04x}", static_cast<unsigned>(code));
  }
  return bytes.size();
}

}  // namespace

void append_json_string(std::string& out, std::string_view text) {
  out += '"';
  while (!text.empty()) {
    const auto plain_bytes =
        static_cast<std::size_t>(std::ranges::find_if_not(text, is_plain_in_json) - text.begin());
    out += text.substr(0, plain_bytes);
    text.remove_prefix(plain_bytes);
    if (!text.empty()) text.remove_prefix(append_json_character(out, text));
  }
  out += '"';
}

void append_json_cell(std::string& out, const Cell& cell) {
  const auto* number = std::get_if<double>(&cell);
  if (const auto* text = std::get_if<std::string_view>(&cell)) {
    append_json_string(out, *text);
  } else if (std::holds_alternative<std::monostate>(cell)) {
    out += "null";
  } else if (std::holds_alternative<Time>(cell) || (number != nullptr && !std::isfinite(*number))) {
    out += '"';
    append_cell(out, cell);
    out += '"';
  } else {
    append_cell(out, cell);
  }
}

JsonWriter& JsonWriter::key(std::string_view name) {
  text(name);
  *out_ += ':';
  needs_comma_ = false;
  return *this;
}

JsonWriter& JsonWriter::cell(const Cell& cell) {
  begin_value();
  append_json_cell(*out_, cell);
  return *this;
}

JsonWriter& JsonWriter::integer(Int128 number) {
  begin_value();
  append_integer(*out_, number);
  return *this;
}

JsonWriter& JsonWriter::texts(const std::vector<std::string>& texts) {
  begin_array();
  for (const std::string& item : texts) text(item);
  return end_array();
}

JsonWriter& JsonWriter::begin(char bracket) {
  begin_value();
  *out_ += bracket;
  needs_comma_ = false;
  return *this;
}

JsonWriter& JsonWriter::end(char bracket) {
  *out_ += bracket;
  needs_comma_ = true;
  return *this;
}

void JsonWriter::begin_value() {
  if (needs_comma_) *out_ += ',';
  needs_comma_ = true;
}

}  // namespace rangefold::cli
