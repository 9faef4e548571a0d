#pragma once

#include "index/forest.hpp"

namespace rangefold {

/// Of one key over all rows. Text is a view into the pages.
[[nodiscard]] Extent extent_of(const Forest& forest, unsigned key);

}  // namespace rangefold
