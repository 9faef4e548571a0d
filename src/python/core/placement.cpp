#include "core/placement.hpp"

#include <algorithm>

#include "rangefold/error.hpp"

namespace rangefold::python {
namespace {

Placement place_on_line(const detail::Condition& condition, Extent extent) {
  const auto passes_low = [&](long double key) {
    return condition.low_is_strict ? key > condition.low : key >= condition.low;
  };
  const auto passes_high = [&](long double key) {
    return condition.high_is_strict ? key < condition.high : key <= condition.high;
  };
  const bool wraps = condition.low > condition.high;
  const auto both = [&](bool low, bool high) { return wraps ? low || high : low && high; };
  if (both(passes_low(extent.min), passes_high(extent.max))) return Placement::inside;
  return both(passes_low(extent.max), passes_high(extent.min)) ? Placement::crossing : Placement::outside;
}

Placement place_on_interval(const Box& box, const detail::Condition& condition,
                            std::span<const Extent> extents) {
  const Schema& schema = box.schema();
  const Dimension& side = schema.dimensions()[condition.index];
  // A stored interval that wraps reaches beyond the extents of its ends.
  if (side.circle) return Placement::crossing;

  const auto extent_of = [&](std::size_t column) {
    return extents[std::ranges::find(schema.keys(), column) - schema.keys().begin()];
  };
  const Placement placement =
      place_on_line(condition, {extent_of(side.low_column).min, extent_of(side.high_column).max});
  const bool holds_inside = box.relation() == Relation::intersects || box.relation() == Relation::within;
  return holds_inside ? placement : std::min(placement, Placement::crossing);
}

}  // namespace

Placement place(const Box& box, std::span<const Extent> extents) {
  if (extents.size() != box.schema().keys().size()) {
    throw Error(ErrorCode::damaged, "the bounds of a shard do not match its keys");
  }
  Placement placement = Placement::inside;
  for (const detail::Condition& condition : detail::conditions_of(box)) {
    placement =
        std::min(placement, condition.on_interval ? place_on_interval(box, condition, extents)
                                                  : place_on_line(condition, extents[condition.index]));
  }
  return placement;
}

}  // namespace rangefold::python
