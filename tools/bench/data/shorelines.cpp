#include "data/shorelines.hpp"

#include <charconv>
#include <fstream>
#include <stdexcept>
#include <string>

#include "system/process.hpp"

namespace bench {

void export_shorelines(const std::filesystem::path& file) {
  try {
    // GMT leaves a history file in its working folder.
    call_program({"env", "-C", file.parent_path(), "gmt", "coast", "-Rd", "-Df", "-W", "-M"}, file);
  } catch (const std::exception& error) {
    throw std::runtime_error(std::string(error.what()) + "; the shorelines need gmt and gmt-gshhg-full");
  }
}

Table read_shorelines(const std::filesystem::path& file, std::size_t step) {
  Table table{.name = "shorelines", .lows = {{}, {}}};
  std::ifstream input(file);
  std::size_t points = 0;
  for (std::string line; std::getline(input, line);) {
    const bool is_heading = line.starts_with('>') || line.starts_with('#');
    if (is_heading || points++ % step != 0) continue;
    const char* next = line.data();
    const char* const end = next + line.size();
    for (Numbers& column : table.lows) {
      const auto [stop, error] = std::from_chars(next, end, column.emplace_back());
      if (error != std::errc()) throw std::runtime_error(file.string() + " has a line that is not a point");
      next = stop == end ? end : stop + 1;
    }
  }
  if (points == 0) throw std::runtime_error(file.string() + " holds no points");
  return table;
}

}  // namespace bench
