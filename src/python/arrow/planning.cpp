#include "arrow/planning.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "rangefold/detail/import.hpp"
#include "rangefold/error.hpp"

namespace rangefold::arrow {

DataType type_of_field(const Field& field) {
  if (const std::optional<DataType> type = DataType::parse(field.format)) return *type;
  throw Error(ErrorCode::bad_input,
              fmt::format("column {}: the Arrow type {} cannot be stored; cast the column, or leave it out",
                          excerpt(field.name), excerpt(field.format)));
}

bool has_role(const Schema& schema, std::size_t column) {
  return std::ranges::count(schema.keys(), column) != 0 || std::ranges::count(schema.values(), column) != 0 ||
         schema.id_column() == column;
}

Schema plan_schema(const std::vector<Field>& fields, const Roles& roles,
                   const std::optional<std::vector<std::string>>& others) {
  Schema offered;
  for (const Field& field : fields) {
    offered.column({field.name, DataType::parse(field.format).value_or(DataType{}).natural_type()});
  }
  std::vector<bool> is_wanted(fields.size(), !others);
  for (const std::string& name : others.value_or(std::vector<std::string>())) {
    is_wanted[offered.column_index(name)] = true;
  }
  const Schema with_roles = schema_with_roles(offered, roles);

  Schema schema;
  for (std::size_t at = 0; at < fields.size(); ++at) {
    const bool is_other = !has_role(with_roles, at);
    if (is_other && !is_wanted[at]) continue;
    DataType type = type_of_field(fields[at]);
    if (type.kind != Kind::text) type.index_format.clear();

    Column column = with_roles.columns()[at];
    if (is_other) column.type = type.lossless_type();
    // Numeric keys and values take any 64-bit number from now on, so they do not come back narrower.
    if (is_other || type.kind == Kind::time) column.annotation = type.annotation();
    schema.column(std::move(column));
  }
  detail::copy_roles(with_roles, schema);
  return schema;
}

}  // namespace rangefold::arrow
