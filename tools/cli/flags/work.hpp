#pragma once

/// What long work may use, and how it reports.

#include "cli/command.hpp"
#include "rangefold/options.hpp"

namespace rangefold::cli {

inline constexpr unsigned max_threads = 1024;
inline constexpr Flag threads_flag{"--threads", "N", "Most threads to use (default: every core)"};
inline constexpr Flag explain_writes_flag{"--explain", "", "Tell how many pages were written and rebuilt"};

[[nodiscard]] FlagGroup resource_flags();
/// The same flags, for a command that has no index to spill beside.
[[nodiscard]] FlagGroup resource_flags_without_index();
/// The same, for a question, which takes one thread unless told otherwise.
[[nodiscard]] FlagGroup resource_flags_of_reads();

/// Its progress callback draws on `console`, and cancels after Ctrl-C, which is caught from this call on.
[[nodiscard]] Resources resources_from(const Arguments& arguments, Console& console);

void explain_writes(const Arguments& arguments, Console& console, const WriteCost& cost);

/// Prints the result of a change that is already durable. Failing to is only a warning, because a command
/// that fails must have changed nothing.
void print_after_commit(Console& console, std::string_view line);

}  // namespace rangefold::cli
