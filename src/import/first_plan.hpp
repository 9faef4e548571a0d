#pragma once

#include <memory>

#include "import/inputs.hpp"
#include "import/table_plan.hpp"

namespace rangefold::import {

struct FirstPlan {
  TablePlan plan;
  /// Of the first input, at its first row. Its fields are the plan's first columns.
  std::unique_ptr<Reader> reader;
};

/// The columns of a new table, with their roles and no types yet. They are those of the first input; if a
/// role names none of them, later rows and inputs are looked into for it.
[[nodiscard]] FirstPlan plan_columns(Inputs& inputs, const Roles& roles, const InputOptions& options);

}  // namespace rangefold::import
