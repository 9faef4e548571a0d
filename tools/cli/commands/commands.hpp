#pragma once

#include "cli/command.hpp"

namespace rangefold::cli {

// build.cpp
Command build_command();
Command rebuild_command();

// update.cpp
Command insert_command();
Command delete_command();

// aggregate.cpp
Command count_command();
Command stats_command();
Command quantile_command();
Command ecdf_command();

// list.cpp
Command query_command();
Command top_command();
Command maxima_command();
Command nearest_command();

// recover.cpp
Command check_command();
Command dump_command();
Command restore_command();
Command salvage_command();

// Each in a file of its name.
Command info_command();
Command group_command();
Command grid_command();
Command advise_command();
Command serve_command();

}  // namespace rangefold::cli
