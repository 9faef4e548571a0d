#include <fmt/format.h>

#include "cells/characters.hpp"
#include "rangefold/error.hpp"
#include "rangefold/import.hpp"

namespace rangefold {
namespace {

bool can_separate(char byte) {
  return cells::is_ascii(byte) && byte != 0 && byte != '"' && !cells::is_line_end(byte) &&
         !cells::is_digit(byte) && !cells::is_letter(byte);
}

}  // namespace

char separator_named(std::string_view name) {
  if (name.size() == 1 && can_separate(name.front())) return name.front();
  if (cells::spells(name, "comma")) return ',';
  if (cells::spells(name, "semicolon")) return ';';
  if (cells::spells(name, "tab") || name == "\\t") return '\t';
  if (cells::spells(name, "pipe")) return '|';
  if (cells::spells(name, "space") || cells::spells(name, "spaces")) return ' ';
  throw Error(
      ErrorCode::invalid_argument,
      fmt::format("{} is not a separator; give one ASCII mark, or comma, semicolon, tab, pipe or space",
                  excerpt(name)));
}

char decimal_named(std::string_view name) {
  if (name == "." || cells::spells(name, "point") || cells::spells(name, "dot")) return '.';
  if (name == "," || cells::spells(name, "comma")) return ',';
  throw Error(ErrorCode::invalid_argument,
              fmt::format("{} is not a decimal mark; give point or comma", excerpt(name)));
}

DateOrder date_order_named(std::string_view name) {
  if (cells::spells(name, "dmy")) return DateOrder::day_first;
  if (cells::spells(name, "mdy")) return DateOrder::month_first;
  if (cells::spells(name, "ymd")) return DateOrder::year_first;
  throw Error(ErrorCode::invalid_argument,
              fmt::format("{} is not a date order; give dmy, mdy or ymd", excerpt(name)));
}

}  // namespace rangefold
