#include "cells/characters.hpp"

#include <array>

namespace rangefold {
namespace cells {

std::string_view trim_padding(std::string_view text) {
  // NUL pads fixed-width exports, and Ctrl-Z ends files from DOS.
  const auto is_padding = [](char byte) { return is_space(byte) || byte == '\0' || byte == '\x1A'; };
  static constexpr std::array<std::string_view, 6> wide_paddings = {"\u00A0", "\u2009", "\u200B",
                                                                    "\u202F", "\u3000", byte_order_mark};
  while (true) {
    take_while(text, is_padding);
    while (!text.empty() && is_padding(text.back())) text.remove_suffix(1);
    if (text.empty() || (is_ascii(text.front()) && is_ascii(text.back()))) return text;

    const std::size_t size_before = text.size();
    for (const std::string_view padding : wide_paddings) {
      take(text, padding);
      if (text.ends_with(padding)) text.remove_suffix(padding.size());
    }
    if (text.size() == size_before) return text;
  }
}

std::string_view unquote(std::string_view text) {
  text = trim(text);
  const bool is_quoted =
      text.size() >= 2 && (text.front() == '"' || text.front() == '\'') && text.back() == text.front();
  return is_quoted ? text.substr(1, text.size() - 2) : text;
}

char* write_character(char32_t code, char* out) {
  static constexpr std::array<char32_t, max_character_bytes> lead_marks = {0x00, 0xC0, 0xE0, 0xF0};
  const int continuations = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  *out++ = static_cast<char>(lead_marks[continuations] | code >> (6 * continuations));
  for (int i = continuations - 1; i >= 0; --i) *out++ = static_cast<char>(0x80 | (code >> (6 * i) & 0x3F));
  return out;
}

std::size_t count_line_ends(std::string_view text) {
  std::size_t count = 0;
  char previous = 0;
  for (const char byte : text) {
    if (byte == '\r' || (byte == '\n' && previous != '\r')) ++count;
    previous = byte;
  }
  return count;
}

}  // namespace cells

Character first_character(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text.front());
  if (lead < 0x80) return {lead, 1};
  if (lead < 0xC2 || lead > 0xF4) return {};
  const std::size_t size = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  if (text.size() < size) return {};

  char32_t code = lead & (0x7FU >> size);
  for (std::size_t i = 1; i < size; ++i) {
    if (!cells::is_continuation(text[i])) return {};
    code = code << 6 | (static_cast<unsigned char>(text[i]) & 0x3FU);
  }
  const bool is_overlong = (size == 3 && code < 0x800) || (size == 4 && code < 0x10000);
  const bool is_surrogate = code >= 0xD800 && code <= 0xDFFF;
  if (is_overlong || is_surrogate || code > 0x10FFFF) return {};
  return {code, size};
}

}  // namespace rangefold
