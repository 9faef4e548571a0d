#pragma once

#include "import/table_plan.hpp"
#include "rangefold/error.hpp"
#include "rangefold/import.hpp"

namespace rangefold::import {

/// A role names a column that the plan lacks.
struct UnknownColumn : Error {
  explicit UnknownColumn(const std::string& message) : Error(ErrorCode::invalid_argument, message) {}
};

/// Replaces each role of `plan` that `roles` fills, and renames and retypes columns as it says. A text column
/// that gets a role but no type is left untyped. Failures are ErrorCode::invalid_argument.
void apply_roles(const Roles& roles, TablePlan& plan);

}  // namespace rangefold::import
