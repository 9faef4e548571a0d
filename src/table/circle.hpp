#pragma once

#include <vector>

#include "rangefold/box.hpp"
#include "table/table.hpp"

namespace rangefold {

/// The rows that meet the conditions on one circular side, as boxes that share no row.
[[nodiscard]] std::vector<KeyBox> boxes_on_circle(const Table& table, const IntervalKeys& interval,
                                                  const std::vector<detail::Condition>& conditions,
                                                  Relation relation);

}  // namespace rangefold
