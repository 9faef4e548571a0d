#pragma once

#include "cli/output/output.hpp"
#include "rangefold/snapshot.hpp"

namespace rangefold::cli {

/// One line, for `info --format json` and for the explorer.
void print_info_json(Output& output, const Snapshot& snapshot);

}  // namespace rangefold::cli
