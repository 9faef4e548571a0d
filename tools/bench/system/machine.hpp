#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

namespace bench {

/// A size from a line such as "MemTotal: 1024 kB" of a file under /proc; 0 if there is no such line.
std::uint64_t reported_bytes(const std::filesystem::path& file, std::string_view field);

std::uint64_t ram_bytes();

/// Processor, cores, memory, kernel and compiler.
std::string describe_machine();

/// The Highway target that the library's kernels and the scans run on.
std::string simd_target();

/// Rules out every better target, in this process.
void cap_simd_at_avx2();

}  // namespace bench
