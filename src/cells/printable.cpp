#include <fmt/format.h>

#include <algorithm>

#include "cells/characters.hpp"
#include "rangefold/text.hpp"

namespace rangefold {
namespace {

constexpr std::size_t max_excerpt_bytes = 80;

/// Controls beyond ASCII, line separators, and the overrides that make text read in another order.
bool steers_terminal(char32_t code) {
  return (code >= 0x80 && code <= 0x9F) || (code >= 0x2028 && code <= 0x202E) ||
         (code >= 0x2066 && code <= 0x2069);
}

}  // namespace

void append_printable(std::string& out, std::string_view text) {
  while (!text.empty()) {
    const Character character = first_character(text);
    if (character.code == '\n') {
      out += "\\n";
    } else if (character.code == '\r') {
      out += "\\r";
    } else if (character.code == '\t') {
      out += "\\t";
    } else if (character.size_bytes == 0 || character.code < ' ' || character.code == 0x7F) {
      out += fmt::format("\\x{:02x}", static_cast<unsigned char>(text.front()));
    } else if (steers_terminal(character.code)) {
      out += fmt::format("\\u{:04x}", static_cast<std::uint32_t>(character.code));
    } else {
      out += text.substr(0, character.size_bytes);
    }
    text.remove_prefix(std::max<std::size_t>(character.size_bytes, 1));
  }
}

std::string printable(std::string_view text) {
  std::string out;
  append_printable(out, text);
  return out;
}

std::string excerpt(std::string_view text) {
  if (text.size() <= max_excerpt_bytes) return fmt::format("'{}'", printable(text));
  std::size_t size = max_excerpt_bytes;
  while (size > max_excerpt_bytes - cells::max_character_bytes && cells::is_continuation(text[size])) --size;
  return fmt::format("'{}...'", printable(text.substr(0, size)));
}

}  // namespace rangefold
