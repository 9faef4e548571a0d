#include "suites/suites.hpp"

#include <array>

namespace bench {

std::span<const Suite> all_suites() {
  // The cold suites come after all that use the same files warm.
  static constexpr auto suites = std::to_array<Suite>({
      {"counts/wide", "Wide 2-D counts", wide_counts},
      {"counts/small", "Small 2-D counts", small_counts},
      {"counts/3d", "3-D counts", counts_in_3d},
      {"counts/stream", "Streaming the matches", streaming},
      {"shorelines", "Counts on the shorelines", shoreline_counts},
      {"sums", "Wide 2-D sums", sums},
      {"boxes/count", "Counting rectangles", rectangle_counts},
      {"boxes/list", "Listing rectangles", rectangle_listings},
      {"analysis/top", "The top 10", top_rows},
      {"analysis/quantile", "Medians", medians},
      {"analysis/nearest", "The 10 nearest", nearest_rows},
      {"analysis/grid", "A grid over the shorelines", shoreline_grid},
      {"planner", "The planner against forced plans", planner},
      {"build", "Build time and size", builds},
      {"updates/insert", "Durable inserts", inserts},
      {"updates/delete", "Durable deletes", deletes},
      {"updates/replace", "Durable replacements", replacements},
      {"updates/steady", "The slowest commit", steady_writes},
      {"updates/expire", "Expiring the oldest rows", expiry},
      {"updates/wear", "After replacing half the rows", replacing_half},
      {"memory", "Building within a memory budget", memory_budget},
      {"scale", "Wide counts against the number of rows", counts_at_scale},
      {"cold/count", "Cold counts", cold_counts},
      {"cold/stream", "A cold stream", cold_stream},
      {"papers/survey", "Bentley and Friedman's structures", survey_structures},
      {"papers/trie", "Bu and Nickerson's trie", trie_rectangles},
      {"huge", "An index larger than the RAM", larger_than_ram, false},
  });
  return suites;
}

}  // namespace bench
