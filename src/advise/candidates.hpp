#pragma once

/// This folder recommends a layout by measuring some on a sample. Start at advise.cpp, which takes the
/// layouts from here, makes up boxes with workload.hpp if there are none, and times each layout with
/// trial.hpp.

#include <span>
#include <vector>

#include "rangefold/advise.hpp"

namespace rangefold::advising {

/// Every split rule, with no range tree. The default comes first.
[[nodiscard]] std::vector<Layout> cluster_candidates();

/// Range trees that might serve these boxes, over rows grouped by `cluster`. The default comes first.
[[nodiscard]] std::vector<Layout> tree_candidates(const Schema& schema, std::span<const Box> boxes,
                                                  Cluster cluster);

/// The smallest of the trials that are about as fast as the fastest. Among near equals the earliest wins, so
/// that noise does not move the advice away from the defaults.
[[nodiscard]] const Trial& best_of(std::span<const Trial> trials);

}  // namespace rangefold::advising
