#pragma once

/// Which files to read, how, and what their columns are for.

#include "cli/command.hpp"
#include "rangefold/import.hpp"

namespace rangefold::cli {

[[nodiscard]] FlagGroup role_flags();
[[nodiscard]] Roles roles_from(const Arguments& arguments);
/// Of plain keys, values and an id, ready for a shell.
[[nodiscard]] std::string spell_as_flags(const Roles& roles);

[[nodiscard]] FlagGroup input_flags();
/// Those of them that apply to the cells of an index.
[[nodiscard]] FlagGroup stored_input_flags();
[[nodiscard]] InputOptions input_from(const Arguments& arguments);

[[nodiscard]] std::vector<std::filesystem::path> files_from(const Arguments& arguments,
                                                            std::size_t first_operand);

void warn_of_skipped_input(Console& console, const ImportReport& report);
/// "1,200 rows", and how many more were skipped.
[[nodiscard]] std::string rows_read(const ImportReport& report);
void tell_guesses(Console& console, const ImportReport& report);

}  // namespace rangefold::cli
