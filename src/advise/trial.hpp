#pragma once

#include <span>

#include "rangefold/advise.hpp"

namespace rangefold::advising {

/// Times the boxes on an index of the sample, and scales its size to `all_rows`.
[[nodiscard]] Trial measure(const Snapshot& snapshot, std::span<const Box> boxes, std::uint64_t all_rows);

}  // namespace rangefold::advising
