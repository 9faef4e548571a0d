#pragma once

/// Each function takes a file, or a folder that stands for the files in it.

#include <cstdint>
#include <filesystem>

namespace bench {

inline constexpr std::uint64_t kernel_page_bytes = 4096;

/// By the blocks that are allocated, not by length.
std::uint64_t disk_bytes(const std::filesystem::path& path);

void sync_files(const std::filesystem::path& path);

/// Copies and syncs, so that the copy's first commit does not pay for it.
void copy_durably(const std::filesystem::path& from, const std::filesystem::path& to);

/// Reads from start to end, or until `limit_bytes`, and returns the number of bytes read.
std::uint64_t read_through(const std::filesystem::path& path, std::uint64_t limit_bytes = UINT64_MAX);

/// Throws if a page stays, as it does while it is mapped or on a file system in memory.
void drop_from_page_cache(const std::filesystem::path& path);

std::uint64_t bytes_in_page_cache(const std::filesystem::path& path);

}  // namespace bench
