#include <fmt/format.h>

#include <charconv>
#include <cstddef>
#include <cstdio>
#include <cstring>
#include <exception>
#include <optional>
#include <string_view>

#include "tools/bench_memory/sections.hpp"

namespace {

constexpr std::string_view usage = R"(usage: rangefold-bench-memory [all|growth|counts|updates] [POINTS]

Measures <rangefold/memory.hpp>, and checks every answer. POINTS is 1000000 unless given.
  growth   calls and comparisons, counted at 2^14 and 2^18 records
  counts   wide counts and memory, beside Boost's rtree and CGAL's Range_tree_2
  updates  the median, 99.9th percentile and slowest update under each policy
)";

std::optional<std::size_t> parse_points(const char* text) {
  std::size_t points = 0;
  const char* const end = text + std::strlen(text);
  if (std::from_chars(text, end, points).ptr != end || points == 0) return std::nullopt;
  return points;
}

}  // namespace

int main(int argc, char** argv) {
  using namespace rangefold::bench_memory;
  const std::string_view section = argc > 1 ? argv[1] : "all";
  const std::optional<std::size_t> points = argc > 2 ? parse_points(argv[2]) : 1'000'000;
  if (section == "--help") {
    fmt::print("{}", usage);
    return 0;
  }
  const bool is_known =
      section == "all" || section == "growth" || section == "counts" || section == "updates";
  if (!is_known || !points || argc > 3) {
    fmt::print(stderr, "{}", usage);
    return 2;
  }

  // Rows come minutes apart, so they should not wait in a buffer.
  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  try {
    if (section == "all" || section == "growth") {
      print_growth();
      print_other_growth();
    }
    if (section == "all" || section == "counts") print_counts(*points);
    if (section == "all" || section == "updates") print_updates(*points);
  } catch (const std::exception& error) {
    fmt::print(stderr, "rangefold-bench-memory: {}\n", error.what());
    return 1;
  }
  return 0;
}
