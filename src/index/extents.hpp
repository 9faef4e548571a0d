#pragma once

#include "index/planner.hpp"

namespace rangefold {

/// The `rank`-th smallest key, from 1, of the region's rows, of which there are at least that many.
/// It halves the range of keys with at most 64 counts.
[[nodiscard]] Word key_at_rank(const Forest& forest, Planner& planner, const Region& region, unsigned key,
                               RowCount rank);

/// Of one key over all rows. Text is a view into the pages.
[[nodiscard]] Extent extent_of(const Forest& forest, unsigned key);

}  // namespace rangefold
