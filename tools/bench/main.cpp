/// The suites that call the C++ library. Start at run.sh, which lists all suites and checks the options.

#include <fmt/format.h>

#include <map>
#include <span>

#include "suites/suites.hpp"

namespace bench {
namespace {

const std::map<std::string, void (*)(Workbench&)> suites = {
    {"counts/wide", wide_counts},
    {"counts/small", small_counts},
    {"counts/3d", counts_in_3d},
    {"counts/stream", streaming},
    {"shorelines", shoreline_counts},
    {"sums", sums},
    {"boxes/count", rectangle_counts},
    {"boxes/list", rectangle_listings},
    {"analysis/top", top_rows},
    {"analysis/quantile", medians},
    {"analysis/nearest", nearest_rows},
    {"analysis/grid", shoreline_grid},
    {"planner", planner},
    {"build", builds},
    {"updates/insert", inserts},
    {"updates/delete", deletes},
    {"updates/replace", replacements},
    {"updates/steady", steady_writes},
    {"updates/expire", expiry},
    {"memory", memory_budget},
    {"scale", counts_at_scale},
    {"cold/count", cold_counts},
    {"cold/stream", cold_stream},
    {"papers/survey", survey_structures},
    {"papers/trie", trie_rectangles},
    {"in-memory/counts", in_memory_counts},
    {"in-memory/updates", in_memory_updates},
    {"huge", larger_than_ram},
};

/// A suite that fails does not stop the others. Returns the exit status.
int measure_suites(const Settings& settings, std::span<const std::string> names) {
  Workbench bench(settings);
  int status = 0;
  for (const std::string& name : names) {
    print_paragraph("## " + name);
    try {
      const Elapsed elapsed = time_of([&] { suites.at(name)(bench); });
      print_progress(fmt::format("{} took {}", name, show_seconds(elapsed.wall)));
    } catch (const std::exception& error) {
      print_paragraph(fmt::format("**Failed:** {}", error.what()));
      status = 1;
    }
  }
  return status;
}

int obey(std::span<const std::string> arguments) {
  if (arguments.size() < 4) {
    fmt::print(stderr, "Usage: rangefold-bench DATA ROWS SEED SUITE...\nSee tools/bench/run.sh --help.\n");
    return 2;
  }
  if (arguments[0] == LatticeBuild::child_option) {
    LatticeBuild{arguments[1], std::stoull(arguments[2]), std::stoull(arguments[3])}.build_here();
    return 0;
  }
  return measure_suites({arguments[0], std::stoull(arguments[1]), std::stoull(arguments[2])},
                        arguments.subspan(3));
}

}  // namespace
}  // namespace bench

int main(int argument_count, char** arguments) {
  try {
    return bench::obey(std::vector<std::string>(arguments + 1, arguments + argument_count));
  } catch (const std::exception& error) {
    fmt::print(stderr, "rangefold-bench: {}\n", error.what());
    return 1;
  }
}
