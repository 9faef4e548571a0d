#pragma once

#include <cstdint>

#include "storage/file.hpp"
#include "storage/free_space.hpp"

namespace rangefold::storage {

/// If the reusable pages take more than 11% of what the live ones do, punches out the highest of them, long
/// stretches first, and scattered pages only beyond 25%. The allocator takes the lowest, so these are the
/// ones that would be wanted last.
void trim_page_file(const File& file, std::uint64_t page_count, const FreeSpace& free_space,
                    std::uint64_t freed_pages);

}  // namespace rangefold::storage
