#pragma once

#include <cstddef>
#include <filesystem>

#include "data/table.hpp"

namespace bench {

/// Has GMT print the GSHHG shorelines into `file`. Needs Debian's gmt and gmt-gshhg-full.
void export_shorelines(const std::filesystem::path& file);

/// Every `step`-th point of that file, as longitude and latitude.
Table read_shorelines(const std::filesystem::path& file, std::size_t step);

}  // namespace bench
