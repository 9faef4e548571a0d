#pragma once

#include "index/planner.hpp"

namespace rangefold {

/// The `rank`-th smallest key, from 1, of the region's rows, of which there are at least that many.
/// It halves the range of keys with at most 64 counts.
[[nodiscard]] Word key_at_rank(const Forest& forest, Planner& planner, const Region& region, unsigned key,
                               RowCount rank);

/// A region with the same live rows. If it may have far more gone ones, as the tail of a sliding window has,
/// it is shrunk by counts, which spares a search reading them all.
[[nodiscard]] Region around_live_rows(const Forest& forest, Region region);

/// Of one key over all rows. Text is a view into the pages.
[[nodiscard]] Extent extent_of(const Forest& forest, unsigned key);

}  // namespace rangefold
