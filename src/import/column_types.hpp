#pragma once

#include <span>

#include "import/surveyed_input.hpp"

namespace rangefold::import {

/// For each column, what its cells in all of the inputs say.
[[nodiscard]] std::vector<TypeTally> tallies_of(std::span<const SurveyedInput> inputs, const TablePlan& plan);

/// The plan with a type for every column that holds its cells in all of the inputs, whose notations are
/// settled; and with its notes.
[[nodiscard]] TablePlan typed_plan(TablePlan plan, std::span<const SurveyedInput> inputs,
                                   const InputOptions& options);

/// Reads an integer column of an input, and says whether a float would round any of its cells.
[[nodiscard]] bool has_long_integers(Input& input, std::size_t source);

}  // namespace rangefold::import
