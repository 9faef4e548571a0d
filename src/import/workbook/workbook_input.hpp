#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "import/archive/zip.hpp"
#include "import/input.hpp"

namespace rangefold::import {

/// Whether a zip archive of these files is an .xlsx workbook. Documents of other kinds are refused by name.
[[nodiscard]] bool is_workbook(std::span<const std::string> paths);
[[nodiscard]] bool is_needed_part(const std::string& path);

/// One sheet of a workbook: the one that the options name, or else the first that holds a table.
[[nodiscard]] std::unique_ptr<Input> workbook_input(const InputFile& file, std::vector<Member> parts,
                                                    const Context& context);

}  // namespace rangefold::import
