#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

namespace bench {

std::filesystem::path this_program();

/// Calls a program and waits for it, with its standard output in `output`. Throws unless it succeeds.
void call_program(const std::vector<std::string>& arguments, const std::filesystem::path& output);

/// The same, and returns the most private memory that it held, sampled every few milliseconds.
std::uint64_t call_sampling_memory(const std::vector<std::string>& arguments);

/// Sets RLIMIT_DATA.
void limit_private_memory(std::uint64_t bytes);

}  // namespace bench
