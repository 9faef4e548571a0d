#include "import/role_spelling.hpp"

#include "cells/characters.hpp"
#include "cells/number.hpp"

namespace rangefold::import {
namespace {

std::optional<Type> type_named(std::string_view name) {
  name = cells::trim(name);
  if (cells::spells(name, "int") || cells::spells(name, "integer")) return Type::integer;
  if (cells::spells(name, "float") || cells::spells(name, "double")) return Type::floating;
  if (cells::spells(name, "time") || cells::spells(name, "date")) return Type::time;
  return {};
}

void add_column_hint(std::string_view column, DialectHints& hints) {
  column = cells::unquote(column);
  hints.names.emplace_back(column);
  cells::take(column, "c");
  const std::int64_t number = cells::parse_integer(column).value_or(0);
  if (number >= 1) hints.typed_columns.push_back(static_cast<std::size_t>(number - 1));
}

}  // namespace

std::vector<std::string_view> split_items(std::span<const std::string> lists, const IsColumn& is_column) {
  std::vector<std::string_view> items;
  for (std::string_view list : lists) {
    const bool is_one_item = is_column(parse_spelling(list, is_column).body);
    while (!list.empty()) {
      bool is_in_quotes = false;
      const std::string_view item = cells::take_while(list, [&](char byte) {
        if (byte == '"') is_in_quotes = !is_in_quotes;
        return byte != ',' || is_in_quotes || is_one_item;
      });
      if (!cells::trim(item).empty()) items.push_back(cells::trim(item));
      cells::take(list, ",");
    }
  }
  return items;
}

Spelling parse_spelling(std::string_view item, const IsColumn& is_column) {
  Spelling spelling{.body = cells::trim(item)};
  if (is_column(spelling.body)) return spelling;
  if (const std::size_t colon = spelling.body.rfind(':'); colon != std::string_view::npos) {
    spelling.type = type_named(spelling.body.substr(colon + 1));
    if (spelling.type) spelling.body = cells::trim(spelling.body.substr(0, colon));
    if (is_column(spelling.body)) return spelling;
  }
  // A comma before the sign means that this is a list whose later item has a name.
  const std::size_t sign = spelling.body.find_first_of("=,");
  if (sign != std::string_view::npos && spelling.body[sign] == '=') {
    spelling.name = cells::unquote(spelling.body.substr(0, sign));
    spelling.body = cells::trim(spelling.body.substr(sign + 1));
  }
  return spelling;
}

std::optional<Ends> split_ends(std::string_view text) {
  const std::size_t dots = text.find("..");
  if (dots == std::string_view::npos) return {};
  return Ends{cells::trim(text.substr(0, dots)), cells::trim(text.substr(dots + 2))};
}

void add_role_hints(const Roles& roles, DialectHints& hints) {
  const IsColumn is_unknown = [](std::string_view) { return false; };
  const std::span<const std::string> id(&roles.id, 1);
  for (const std::span<const std::string> lists : {std::span(roles.keys), std::span(roles.values), id}) {
    for (const std::string_view item : split_items(lists, is_unknown)) {
      const Spelling spelling = parse_spelling(item, is_unknown);
      add_column_hint(spelling.body, hints);
      if (spelling.body != item) hints.names.emplace_back(item);
    }
  }
  for (const std::string_view item : split_items(roles.boxes, is_unknown)) {
    if (const std::optional<Ends> ends = split_ends(parse_spelling(item, is_unknown).body)) {
      add_column_hint(ends->low, hints);
      add_column_hint(ends->high, hints);
    }
  }
}

}  // namespace rangefold::import
