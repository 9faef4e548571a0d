#pragma once

#include "rangefold/snapshot.hpp"
#include "row_tree/subtree.hpp"

namespace rangefold {

/// A float sum whose parts overflow is added up again from the values scaled down. It may be finite after
/// all, and the mean always is.
[[nodiscard]] WideSum scaled_down(Word value);

/// `scaled` is that second sum, which is needed if overflowed().
[[nodiscard]] Summary summary_of(const ValueSummary& found, Type type, Parts parts, WideSum scaled = {});
[[nodiscard]] inline bool overflowed(const ValueSummary& found, Type type) {
  return type == Type::floating && !std::isfinite(found.tally.sum.rounded());
}

}  // namespace rangefold
