#pragma once

#include <span>

#include "import/surveyed_input.hpp"

namespace rangefold::import {

/// Gives the plan's candidates their roles, for a user who named no key. As far as the limits allow, numbers,
/// times and texts that repeat become keys, and numbers also values. A column with any word among its numbers
/// counts as text, so that no row is lost. So does one with a cell that stays in doubt, with a warning.
///
/// Texts repeat if there are at most two distinct ones in three cells. Others become a key only if there
/// would be none without them.
void choose_roles(TablePlan& plan, std::span<const SurveyedInput> inputs);

}  // namespace rangefold::import
