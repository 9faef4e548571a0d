#include "import/json/json_object.hpp"

#include <charconv>
#include <optional>

#include "cells/characters.hpp"

namespace rangefold::import {
namespace {

class JsonObjectParser {
 public:
  explicit JsonObjectParser(std::span<char> text) : text_(text), rest_(text.data(), text.size()) {}

  std::string_view parse(std::size_t max_members, std::vector<JsonMember>& members) {
    if (!take_token("{")) return "it is not an object";
    if (!take_token("}")) {
      do {
        const std::optional<std::string_view> name = take_token("\"") ? read_string() : std::nullopt;
        if (!name || !take_token(":")) return "a name in quotes and a colon are expected";
        const bool is_bare = !comes_next("\"") && !comes_next("{") && !comes_next("[");
        const std::optional<std::string_view> value = read_value();
        if (!value) return "a value is missing, unfinished or has a bad escape";
        members.push_back({*name, *value, is_bare});
        if (members.size() == max_members) return {};
      } while (take_token(",") && !comes_next("}"));
      if (!take_token("}")) return "a comma or a closing brace is expected";
    }
    take_token(",");
    return cells::trim(rest_).empty() ? "" : "more follows the object on its line";
  }

 private:
  bool comes_next(std::string_view token) {
    cells::take_while(rest_, cells::is_space);
    return rest_.starts_with(token);
  }

  bool take_token(std::string_view token) { return comes_next(token) && cells::take(rest_, token); }

  std::optional<std::string_view> read_value() {
    if (take_token("\"")) return read_string();
    if (rest_.starts_with('{') || rest_.starts_with('[')) return read_nested();
    const std::string_view word = cells::take_while(rest_, [](char byte) {
      return cells::is_digit(byte) || cells::is_letter(byte) || byte == '.' || byte == '-' || byte == '+';
    });
    if (word.empty()) return {};
    return word == "null" ? "" : word;
  }

  std::optional<std::string_view> read_nested() {
    JsonNesting nesting;
    for (std::size_t i = 0; i < rest_.size(); ++i) {
      if (!nesting.is_closed_by(rest_[i])) continue;
      const std::string_view nested = rest_.substr(0, i + 1);
      rest_.remove_prefix(nested.size());
      return nested;
    }
    return {};
  }

  /// After the opening quote. No escape is shorter than its character, so the text can overwrite itself.
  std::optional<std::string_view> read_string() {
    char* const begin = text_.data() + (text_.size() - rest_.size());
    const auto is_plain = [](char byte) { return byte != '"' && byte != '\\'; };
    char* out = begin + cells::take_while(rest_, is_plain).size();
    while (cells::take(rest_, "\\")) {
      const std::optional<char32_t> code = read_escape();
      if (!code) return {};
      out = cells::write_character(*code, out);
      for (const char byte : cells::take_while(rest_, is_plain)) *out++ = byte;
    }
    if (!cells::take(rest_, "\"")) return {};
    return std::string_view(begin, out);
  }

  std::optional<char32_t> read_escape() {
    if (cells::take(rest_, "u")) return read_unicode_escape();
    constexpr std::string_view letters = "\"\\/bfnrt";
    constexpr std::string_view meanings = "\"\\/\b\f\n\r\t";
    const std::size_t which = rest_.empty() ? std::string_view::npos : letters.find(rest_.front());
    if (which == std::string_view::npos) return {};
    rest_.remove_prefix(1);
    return meanings[which];
  }

  /// Half a surrogate pair is no character, and becomes the replacement character.
  std::optional<char32_t> read_unicode_escape() {
    const std::optional<char32_t> high = read_code_unit();
    if (!high || *high < 0xD800 || *high > 0xDFFF) return high;
    const std::string_view after_high = rest_;
    const char32_t low = cells::take(rest_, "\\u") ? read_code_unit().value_or(0) : 0;
    if (*high < 0xDC00 && low >= 0xDC00 && low <= 0xDFFF)
      return 0x10000 + ((*high - 0xD800) << 10) + (low - 0xDC00);
    rest_ = after_high;
    return U'\uFFFD';
  }

  std::optional<char32_t> read_code_unit() {
    constexpr std::size_t digits = 4;
    if (rest_.size() < digits) return {};
    unsigned unit = 0;
    const char* const begin = &rest_.front();
    if (std::from_chars(begin, begin + digits, unit, 16).ptr != begin + digits) return {};
    rest_.remove_prefix(digits);
    return unit;
  }

  std::span<char> text_;
  std::string_view rest_;
};

}  // namespace

std::string_view split_json_object(std::span<char> text, std::size_t max_members,
                                   std::vector<JsonMember>& members) {
  members.clear();
  return JsonObjectParser(text).parse(max_members, members);
}

bool JsonNesting::is_closed_by(char byte) {
  if (is_escaped_) {
    is_escaped_ = false;
  } else if (byte == '"') {
    is_in_string_ = !is_in_string_;
  } else if (is_in_string_) {
    is_escaped_ = byte == '\\';
  } else if (byte == '{' || byte == '[') {
    ++depth_;
  } else if (byte == '}' || byte == ']') {
    return --depth_ == 0;
  }
  return false;
}

}  // namespace rangefold::import
