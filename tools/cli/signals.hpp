#pragma once

namespace rangefold::cli {

/// Makes a closed pipe and a file size limit show as failed writes, instead of killing the process.
void report_failed_writes();

/// From here on, a closed pipe kills the process quietly, as it does other tools. For commands whose work is
/// unfinished when their reader leaves, and which therefore must not exit with 0.
void die_of_closed_pipe();

/// From here on, the first SIGINT, SIGTERM or SIGHUP only sets interrupted(), and a second one kills.
void catch_interrupts();
[[nodiscard]] bool interrupted();
/// Dies of the signal that was caught, so that a shell script which ran the command stops too.
[[noreturn]] void die_of_interrupt();

}  // namespace rangefold::cli
