#pragma once

#include <string>
#include <vector>

#include "cli/command.hpp"

namespace rangefold::cli {

struct CommandFamily {
  std::string_view title;
  std::vector<Command> commands;
};

[[nodiscard]] std::string overview_help(const std::vector<CommandFamily>& families);
[[nodiscard]] std::string command_help(const Command& command);

}  // namespace rangefold::cli
