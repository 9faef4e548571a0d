#pragma once

/// ASCII and UTF-8, independent of the process's locale.

#include <cstddef>
#include <string>
#include <string_view>

#include "rangefold/text.hpp"

namespace rangefold::cells {

inline constexpr std::string_view byte_order_mark = "\uFEFF";

constexpr bool is_ascii(char byte) {
  return static_cast<unsigned char>(byte) < 0x80;
}
constexpr bool is_digit(char byte) {
  return byte >= '0' && byte <= '9';
}
constexpr bool is_letter(char byte) {
  return (byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z');
}
constexpr bool is_line_end(char byte) {
  return byte == '\n' || byte == '\r';
}
constexpr bool is_space(char byte) {
  return byte == ' ' || byte == '\t' || is_line_end(byte);
}
/// Any byte of a UTF-8 character but its first.
constexpr bool is_continuation(char byte) {
  return (static_cast<unsigned char>(byte) & 0xC0) == 0x80;
}
constexpr char to_lower(char byte) {
  return byte >= 'A' && byte <= 'Z' ? static_cast<char>(byte - 'A' + 'a') : byte;
}

/// Whether `text` is `lower` but for the case of its ASCII letters.
constexpr bool spells(std::string_view text, std::string_view lower) {
  if (text.size() != lower.size()) return false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (to_lower(text[i]) != lower[i]) return false;
  }
  return true;
}

/// Removes `prefix` from the front of `text`, if it is there.
constexpr bool take(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

/// Removes and returns the bytes at the front of `text` that pass `test`.
template <class Test>
constexpr std::string_view take_while(std::string_view& text, Test test) {
  std::size_t length = 0;
  while (length < text.size() && test(text[length])) ++length;
  const std::string_view taken = text.substr(0, length);
  text.remove_prefix(length);
  return taken;
}

[[nodiscard]] std::string_view trim_padding(std::string_view text);

/// Without the spaces at both ends, among them the no-break and zero-width ones.
[[nodiscard]] inline std::string_view trim(std::string_view text) {
  const auto is_visible = [](char byte) { return is_ascii(byte) && byte > ' '; };
  if (text.empty() || (is_visible(text.front()) && is_visible(text.back()))) return text;
  return trim_padding(text);
}

/// Trimmed, and without one pair of single or double quotes around all of it.
[[nodiscard]] std::string_view unquote(std::string_view text);

inline constexpr std::size_t max_character_bytes = 4;

/// Writes `code` as UTF-8, and returns the end of what it wrote.
char* write_character(char32_t code, char* out);

/// Line ends of any kind; CR LF is one.
[[nodiscard]] std::size_t count_line_ends(std::string_view text);

}  // namespace rangefold::cells
