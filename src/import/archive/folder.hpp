#pragma once

/// Which files of a folder, or of a zip archive, are tables, and what their paths say.

#include <filesystem>
#include <vector>

#include "import/input.hpp"

namespace rangefold::import {

/// The regular files below a folder that are not hidden, relative to it and in no order. An index is left
/// out.
[[nodiscard]] std::vector<std::filesystem::path> files_below(const std::filesystem::path& folder);

/// Some part of the path starts with `.` or `_`, or marks a workbook's lock.
[[nodiscard]] bool is_hidden(const std::filesystem::path& relative);
/// It is named as a README, a picture or the like is.
[[nodiscard]] bool is_named_as_no_table(const std::filesystem::path& relative);

/// Adds a constant for each folder of the path that is named `name=value`, in place of any of the same name.
void add_constants(const std::filesystem::path& file, bool are_incidental, std::vector<Constant>& constants);

}  // namespace rangefold::import
