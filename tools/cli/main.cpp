/// This folder is the command. Start here, and go on to commands/, which has each one's flags and work.
/// flags/ has the flags that several share, output/ and heat_map/ print the answers, and serve/ is the
/// explorer.

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cstdlib>
#include <new>

#include "cli/commands/commands.hpp"
#include "cli/help.hpp"
#include "cli/parser.hpp"
#include "cli/signals.hpp"

namespace rangefold::cli {
namespace {

enum class ExitStatus : std::uint8_t { done = 0, failed = 1, bad_usage = 2, damaged = 3 };

std::vector<CommandFamily> command_families() {
  return {
      {"Writing", {build_command(), insert_command(), delete_command()}},
      {"Reading", {count_command(), stats_command(), group_command(), query_command(), info_command()}},
      {"Analysis",
       {top_command(), quantile_command(), ecdf_command(), maxima_command(), nearest_command(),
        grid_command(), serve_command()}},
      {"Upkeep",
       {advise_command(), check_command(), rebuild_command(), dump_command(), restore_command(),
        salvage_command()}},
  };
}

Command command_named(std::string_view name) {
  std::vector<Command> commands;
  std::vector<std::string_view> names;
  for (const CommandFamily& family : command_families()) {
    for (const Command& command : family.commands) {
      commands.push_back(command);
      names.push_back(command.name);
    }
  }
  return commands[choose("command", name, names)];
}

/// A file that was opened in the place of a closed standard descriptor would receive what is printed.
/// The stand-ins are read-only, so that printing to them fails as it should.
void occupy_standard_descriptors() {
  for (const int descriptor : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(descriptor, F_GETFD) < 0) open("/dev/null", O_RDONLY);
  }
}

class Program {
 public:
  ExitStatus run(std::span<const std::string> words) {
    try {
      const ExitStatus status = dispatch(words);
      console_.results().flush();
      return status;
    } catch (const ClosedPipe&) {
      return ExitStatus::done;
    } catch (const Error& error) {
      return fail(error);
    } catch (const std::bad_alloc&) {
      return fail(Error(ErrorCode::out_of_memory, "out of memory"));
    } catch (const std::exception& error) {
      return fail(Error(ErrorCode::io, error.what()));
    }
  }

 private:
  ExitStatus dispatch(std::span<const std::string> words) {
    if (words.empty()) {
      console_.tell(overview_help(command_families()));
      return ExitStatus::bad_usage;
    }
    const std::string& first = words.front();
    if (first == "--version" || first == "-V") {
      console_.results().line("rangefold " RANGEFOLD_VERSION);
    } else if (first == "help" || first == help_flag.name || first == help_flag.short_name) {
      console_.results().write(words.size() > 1 ? command_help(command_named(words[1]))
                                                : overview_help(command_families()));
    } else {
      run_command(command_named(first), words.subspan(1));
    }
    return ExitStatus::done;
  }

  void run_command(const Command& command, std::span<const std::string> words) {
    invocation_ = fmt::format("rangefold {}", command.name);
    const Arguments arguments = parse_arguments(command, words);
    if (arguments.has(help_flag)) {
      console_.results().write(command_help(command));
    } else {
      if (command.operands.front() == "INDEX") console_.set_index(arguments.operand(0));
      command.run(arguments, console_);
    }
  }

  ExitStatus fail(const Error& error) {
    // Ctrl-C also stops whatever feeds the command, so it may surface as any other failure.
    if (interrupted() && error.code() != ErrorCode::commit_unknown) {
      console_.report_failure("interrupted; unfinished work was discarded");
      die_of_interrupt();
    }
    console_.report_failure(console_.spelled(error.message()));
    if (error.code() == ErrorCode::invalid_argument) {
      console_.tell(fmt::format("See '{} --help'.", invocation_));
      return ExitStatus::bad_usage;
    }
    return error.code() == ErrorCode::damaged ? ExitStatus::damaged : ExitStatus::failed;
  }

  Console console_;
  std::string invocation_ = "rangefold";
};

}  // namespace
}  // namespace rangefold::cli

int main(int count, char** words) {
  // Arrow's own allocator reserves a gibibyte, which counts against a limit on the process's data.
  setenv("ARROW_DEFAULT_MEMORY_POOL", "system", 0);
  rangefold::cli::occupy_standard_descriptors();
  rangefold::cli::report_failed_writes();
  return static_cast<int>(rangefold::cli::Program().run(std::vector<std::string>(words + 1, words + count)));
}
