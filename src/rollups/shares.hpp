#pragma once

#include "rollups/rollup_search.hpp"

namespace rangefold {

/// Who answers which rows of a box.
struct Shares {
  struct Search {
    const Rollup* rollup;
    WordSet slabs = {};
  };
  std::vector<Search> searches;
  std::vector<KeyBox> rest;
};

/// Picks the quickest rollups that have the keys that a question needs. Nothing if none is worth a search.
[[nodiscard]] std::optional<Shares> share_box(const RunRollups& run, const KeyBox& box,
                                              const RollupQuestion& question);

}  // namespace rangefold
