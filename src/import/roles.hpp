#pragma once

#include "import/table_plan.hpp"
#include "rangefold/import.hpp"

namespace rangefold::import {

/// Replaces each role of `plan` that `roles` fills, and renames and retypes columns as it says. A text column
/// that gets a role but no type is left untyped. Failures are ErrorCode::invalid_argument.
void apply_roles(const Roles& roles, TablePlan& plan);

}  // namespace rangefold::import
