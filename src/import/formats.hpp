#pragma once

#include <optional>
#include <span>
#include <string>

#include "import/surveyed_file.hpp"
#include "rangefold/import.hpp"

namespace rangefold::import {

/// Sets the notation and date order of each column that has cells which depend on them. Where the evidence so
/// far leaves a cell with two meanings, returns a message that names the flag which would settle it.
[[nodiscard]] std::optional<std::string> settle_formats(std::span<SurveyedFile> files, const TablePlan& plan,
                                                        const InputOptions& options);

}  // namespace rangefold::import
