#pragma once

#include <functional>
#include <string_view>
#include <utility>

#include "rangefold/rangefold.hpp"

namespace rangefold::testing {

/// Under these even a tiny index keeps deleted rows in gone runs, and leaves its merges to Index::merge().
inline const Resources deferring{.threads = 1, .commit_merge_rows = 0, .merges_in_background = false};

inline std::uint64_t bytes_of(const Snapshot& snapshot, std::string_view part) {
  std::uint64_t bytes = 0;
  for (const Info::Part& own : snapshot.info().parts) bytes += own.name.starts_with(part) ? own.bytes : 0;
  return bytes;
}

/// Does the merges that are due, and calls `midway` as each begins to write its pages and when it has, with
/// the write lock free.
inline WriteCost merge_around(const Index& index, const std::function<void()>& midway) {
  Resources resources = deferring;
  std::string_view last_stage;
  resources.progress = [&](const Progress& progress) {
    const bool is_new = std::exchange(last_stage, progress.stage) != progress.stage;
    if (is_new &&
        (progress.stage == "indexing" || progress.stage == "inserting" || progress.stage == "committing"))
      midway();
    return true;
  };
  return index.merge(resources);
}

}  // namespace rangefold::testing
