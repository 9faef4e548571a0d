#include "cli/output/schema_text.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cli/output/unicode.hpp"
#include "cli/output/wording.hpp"
#include "rangefold/text.hpp"

namespace rangefold::cli {
namespace {

struct Role {
  std::string_view role;
  std::string name;
  std::string detail;
};

std::string shown(const Cell& cell) {
  const auto* text = std::get_if<std::string_view>(&cell);
  return text == nullptr ? to_text(cell) : excerpt(*text);
}

Role column_role(std::string_view role, const Column& column, const Info::Range& range = {}) {
  std::string detail(name_of(column.type));
  if (!std::holds_alternative<std::monostate>(range.min)) {
    detail = fmt::format("{:<5}  {} .. {}", detail, shown(range.min), shown(range.max));
  }
  if (range.missing > 0) detail += fmt::format(", missing in {}", counted(range.missing, "row"));
  return {role, printable(column.name), detail};
}

std::vector<Role> roles_in(const Schema& schema, const Info& info) {
  const std::vector<Column>& columns = schema.columns();
  std::vector<Role> roles;
  roles.reserve(schema.keys().size());
  for (std::size_t key = 0; key < schema.keys().size(); ++key) {
    roles.push_back(column_role("key", columns[schema.keys()[key]], info.bounds[key]));
  }
  for (const Dimension& dimension : schema.dimensions()) {
    if (dimension.is_interval()) {
      const std::string ends =
          columns[dimension.low_column].name + " .. " + columns[dimension.high_column].name;
      roles.push_back({"side", printable(dimension.name), printable(ends)});
    }
    if (const std::optional<Circle>& circle = dimension.circle) {
      roles.push_back(
          {"wrap", printable(dimension.name), fmt::format("{} .. {}", circle->start, circle->end)});
    }
  }
  for (const std::size_t column : schema.values()) roles.push_back(column_role("value", columns[column]));
  if (const auto column = schema.id_column()) roles.push_back(column_role("id", columns[*column]));
  return roles;
}

}  // namespace

std::vector<std::string> names_at(const Schema& schema, const std::vector<std::size_t>& columns) {
  std::vector<std::string> names;
  names.reserve(columns.size());
  for (const std::size_t column : columns) names.push_back(schema.columns()[column].name);
  return names;
}

std::vector<std::string> describe_roles(const Schema& schema, const Info& info) {
  const std::vector<Role> roles = roles_in(schema, info);
  std::size_t name_width = 0;
  for (const Role& role : roles) name_width = std::max(name_width, display_width(role.name));

  std::vector<std::string> lines;
  for (const Role& role : roles) {
    const std::string padding(name_width - display_width(role.name), ' ');
    lines.push_back(fmt::format("  {:<5}  {}{}  {}", role.role, role.name, padding, role.detail));
  }
  return lines;
}

}  // namespace rangefold::cli
