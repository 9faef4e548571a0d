#include "cli/output/unicode.hpp"

#include <algorithm>
#include <clocale>
#include <cwchar>

#include "rangefold/text.hpp"

namespace rangefold::cli {
namespace {

std::size_t character_width(char32_t code) {
  if (code < 0x80) return 1;
  // Output is UTF-8 whatever the user's locale, so widths are too.
  static const locale_t utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  const locale_t previous = uselocale(utf8);
  const int width = wcwidth(static_cast<wchar_t>(code));
  uselocale(previous);
  return width < 0 ? 1 : static_cast<std::size_t>(width);
}

}  // namespace

char32_t take_character(std::string_view& text) {
  const Character character = first_character(text);
  text.remove_prefix(std::max<std::size_t>(character.size_bytes, 1));
  return character.size_bytes == 0 ? U'\uFFFD' : character.code;
}

std::size_t display_width(std::string_view text) {
  std::size_t width = 0;
  while (!text.empty()) width += character_width(take_character(text));
  return width;
}

std::string_view prefix_of_width(std::string_view text, std::size_t width) {
  std::size_t taken = 0;
  for (std::string_view rest = text; !rest.empty();) {
    const std::size_t size_bytes = text.size() - rest.size();
    taken += character_width(take_character(rest));
    if (taken > width) return text.substr(0, size_bytes);
  }
  return text;
}

}  // namespace rangefold::cli
