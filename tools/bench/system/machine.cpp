#include "system/machine.hpp"

#include <fstream>
#include <string>

namespace bench {

std::uint64_t reported_bytes(const std::filesystem::path& file, std::string_view field) {
  std::ifstream input(file);
  for (std::string line; std::getline(input, line);) {
    if (line.starts_with(field)) return std::stoull(line.substr(field.size() + 1)) * 1024;
  }
  return 0;
}

std::uint64_t ram_bytes() {
  return reported_bytes("/proc/meminfo", "MemTotal");
}

}  // namespace bench
