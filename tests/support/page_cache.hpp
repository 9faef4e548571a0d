#pragma once

#include <fcntl.h>
#include <gtest/gtest.h>
#include <sys/mman.h>

#include <algorithm>
#include <filesystem>
#include <vector>

#include "storage/file.hpp"
#include "storage/page.hpp"

namespace rangefold::testing {

/// Of the folder's files, after asking the kernel to drop them if `evict`.
inline std::size_t cached_pages(const std::filesystem::path& folder, bool evict) {
  std::size_t total = 0;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    const storage::File file(entry.path(), storage::File::Access::write);
    const std::size_t size_bytes = file.status().size_bytes;
    if (size_bytes == 0) continue;
    if (evict) {
      file.sync();
      posix_fadvise(file.descriptor(), 0, 0, POSIX_FADV_DONTNEED);
    }
    void* map = mmap(nullptr, size_bytes, PROT_READ, MAP_SHARED, file.descriptor(), 0);
    std::vector<unsigned char> present((size_bytes + storage::page_bytes - 1) / storage::page_bytes);
    EXPECT_EQ(mincore(map, size_bytes, present.data()), 0);
    munmap(map, size_bytes);
    total += std::ranges::count_if(present, [](unsigned char flags) { return (flags & 1) != 0; });
  }
  return total;
}

}  // namespace rangefold::testing
