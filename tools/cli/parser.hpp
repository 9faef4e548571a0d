#pragma once

#include <span>
#include <string>

#include "cli/command.hpp"

namespace rangefold::cli {

/// Sorts the words after a command's name into flags and operands, which may come in any order.
/// With --help among them, nothing else is checked.
[[nodiscard]] Arguments parse_arguments(const Command& command, std::span<const std::string> words);

}  // namespace rangefold::cli
