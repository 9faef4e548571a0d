#include <fmt/format.h>

#include "rangefold/detail/import.hpp"
#include "rangefold/error.hpp"
#include "text/characters.hpp"

namespace rangefold {
namespace {

bool can_separate(char byte) {
  return text::is_ascii(byte) && byte != 0 && byte != '"' && !text::is_line_end(byte) &&
         !text::is_digit(byte) && !text::is_letter(byte);
}

}  // namespace

char detail::separator_named(std::string_view name) {
  if (name.size() == 1 && can_separate(name.front())) return name.front();
  if (text::spells(name, "comma")) return ',';
  if (text::spells(name, "semicolon")) return ';';
  if (text::spells(name, "tab") || name == "\\t") return '\t';
  if (text::spells(name, "pipe")) return '|';
  if (text::spells(name, "space") || text::spells(name, "spaces")) return ' ';
  throw Error(
      ErrorCode::invalid_argument,
      fmt::format("{} is not a separator; give one ASCII mark, or comma, semicolon, tab, pipe or space",
                  excerpt(name)));
}

char detail::decimal_named(std::string_view name) {
  if (name == "." || text::spells(name, "point") || text::spells(name, "dot")) return '.';
  if (name == "," || text::spells(name, "comma")) return ',';
  throw Error(ErrorCode::invalid_argument,
              fmt::format("{} is not a decimal mark; give point or comma", excerpt(name)));
}

DateOrder detail::date_order_named(std::string_view name) {
  if (text::spells(name, "dmy")) return DateOrder::day_first;
  if (text::spells(name, "mdy")) return DateOrder::month_first;
  throw Error(ErrorCode::invalid_argument,
              fmt::format("{} is not a date order; give dmy or mdy", excerpt(name)));
}

}  // namespace rangefold
