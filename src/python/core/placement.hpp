#pragma once

#include <cstdint>
#include <span>

#include "rangefold/box.hpp"

namespace rangefold::python {

/// The least and the greatest that a key is among some rows.
struct Extent {
  long double min;
  long double max;
};

/// Ordered so that the placement under several conditions is the least of their placements.
enum class Placement : std::uint8_t { outside, crossing, inside };

/// Whether no row with these extents, one for each key, can match the box, or all must. In doubt, `crossing`.
[[nodiscard]] Placement place(const Box& box, std::span<const Extent> extents);

}  // namespace rangefold::python
