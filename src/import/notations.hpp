#pragma once

/// Decimal marks and date orders, which a cell alone may not show.

#include <optional>
#include <span>
#include <string>

#include "import/surveyed_input.hpp"

namespace rangefold::import {

/// Sets the notation and date order of each column that has cells which depend on them. Where the evidence so
/// far leaves a cell with two meanings, returns its column, and a reason that names the option which would
/// settle it.
[[nodiscard]] std::optional<UnfitColumn> settle_notations(std::span<SurveyedInput> inputs,
                                                          const TablePlan& plan, const InputOptions& options);

/// What a rebuild must know to read a column of these inputs, which stays text, as the build would have.
[[nodiscard]] ColumnNote note_on_text(std::span<const SurveyedInput> inputs, std::size_t column,
                                      const InputOptions& options);

/// Whether the input writes numbers otherwise than a rebuild would read them in a column with this note.
[[nodiscard]] bool has_other_notation(const SurveyedInput& input, const ColumnNote& note,
                                      const InputOptions& options);

}  // namespace rangefold::import
