#include "import/role_spelling.hpp"

#include "cells/characters.hpp"
#include "cells/names.hpp"
#include "cells/number.hpp"

#include <algorithm>
#include <array>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace rangefold::import {
namespace {

std::optional<DeclaredType> type_named(std::string_view name) {
  static constexpr auto names = std::to_array<std::pair<std::string_view, DeclaredType>>({
      {"int", {Type::integer}},
      {"integer", {Type::integer}},
      {"float", {Type::floating}},
      {"double", {Type::floating}},
      {"time", {Type::time}},
      {"date", {Type::time}},
      {"text", {Type::text}},
      {"unix", {Type::time, 1'000'000'000}},
      {"unix_ms", {Type::time, 1'000'000}},
      {"unix_us", {Type::time, 1'000}},
  });
  for (const auto& [known, type] : names) {
    if (cells::spells(cells::trim(name), known)) return type;
  }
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
      if (spelling.type == DeclaredType{Type::text}) {
        hints.other_names.push_back(hints.names.emplace_back(cells::unquote(spelling.body)));
      } else {
        add_column_hint(spelling.body, hints);
      }
      if (spelling.body != item) hints.names.emplace_back(item);
    }
  }
  for (const std::string_view item : split_items(roles.boxes, is_unknown)) {
    if (const std::optional<Ends> ends = split_ends(parse_spelling(item, is_unknown).body)) {
      add_column_hint(parse_spelling(ends->low, is_unknown).body, hints);
      add_column_hint(ends->high, hints);
    }
  }
}

Roles roles_of(const TablePlan& plan, std::span<const std::size_t> texts_by_choice) {
  Roles roles{.keep_missing = plan.keeps_missing};
  const auto spelt = [&](std::size_t column) {
    const PlannedColumn& planned = plan.columns[column];
    return cells::spell_in_list(planned.name) +
           (planned.source_name.empty() ? "" : "=" + cells::spell_in_list(planned.source_name));
  };
  for (const Dimension& key : plan.dimensions) {
    const bool needs_type = std::ranges::count(texts_by_choice, key.low_column) != 0;
    roles.keys.push_back(spelt(key.low_column) + (needs_type ? ":text" : ""));
  }
  for (const std::size_t value : plan.values) roles.values.push_back(spelt(value));
  if (plan.id) roles.id = spelt(*plan.id);
  return roles;
}

Cure cure_by_retyping(const TablePlan& plan, std::size_t column, std::string_view type) {
  std::vector<std::string> keys;
  std::vector<std::string> boxes;
  std::vector<std::string> values;
  const auto name_of = [&](std::size_t one) { return cells::spell_in_list(plan.columns[one].name); };
  const auto type_if = [&](bool is_retyped) { return is_retyped ? fmt::format(":{}", type) : ""; };
  bool is_side = false;
  for (const Dimension& dimension : plan.dimensions) {
    const bool has_column = dimension.low_column == column || dimension.high_column == column;
    if (!dimension.is_interval()) {
      keys.push_back(name_of(dimension.low_column) + type_if(has_column));
      continue;
    }
    is_side |= has_column;
    boxes.push_back(fmt::format("{}={}..{}{}", cells::spell_in_list(dimension.name),
                                name_of(dimension.low_column), name_of(dimension.high_column),
                                type_if(has_column)));
  }
  values.reserve(plan.values.size() + 1);
  for (const std::size_t value : plan.values) values.push_back(name_of(value) + type_if(value == column));
  if (plan.id == column && !plan.is_key(column)) return {"id", name_of(column) + type_if(true), true};
  // Only a column with a role can be given a type.
  const bool needs_key = plan.is_key(column) || (!plan.has_role(column) && type != "float");
  if (!plan.has_role(column)) (needs_key ? keys : values).push_back(name_of(column) + type_if(true));
  const auto& items = is_side ? boxes : needs_key ? keys : values;
  return {is_side ? "boxes" : needs_key ? "keys" : "values", fmt::format("{}", fmt::join(items, ",")), true};
}

}  // namespace rangefold::import
