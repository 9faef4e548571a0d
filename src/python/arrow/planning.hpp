#pragma once

#include <optional>
#include <string>
#include <vector>

#include "arrow/source.hpp"
#include "rangefold/import.hpp"

namespace rangefold::arrow {

/// The schema of a new index for these fields, each annotated with the Arrow type that it comes back as.
/// `others` names the columns without a role to keep; unset, all of them.
[[nodiscard]] Schema plan_schema(const std::vector<Field>& fields, const Roles& roles,
                                 const std::optional<std::vector<std::string>>& others);

/// The field's type; ErrorCode::bad_input if it cannot be stored.
[[nodiscard]] DataType type_of_field(const Field& field);

[[nodiscard]] bool has_role(const Schema& schema, std::size_t column);

}  // namespace rangefold::arrow
