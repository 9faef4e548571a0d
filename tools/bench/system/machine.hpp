#pragma once

#include <cstdint>
#include <filesystem>
#include <string_view>

namespace bench {

/// A size from a line such as "MemTotal: 1024 kB" of a file under /proc; 0 if there is no such line.
std::uint64_t reported_bytes(const std::filesystem::path& file, std::string_view field);

std::uint64_t ram_bytes();

}  // namespace bench
