#pragma once

#include "import/survey.hpp"
#include "rangefold/import.hpp"

namespace rangefold::import {

/// Adds what the survey has guessed, and its warnings about files and columns.
void add_findings(const Survey& survey, ImportReport& report);

}  // namespace rangefold::import
