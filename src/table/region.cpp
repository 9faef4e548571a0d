#include "table/region.hpp"

#include <fmt/format.h>

#include "rangefold/error.hpp"
#include "table/circle.hpp"

namespace rangefold {

namespace {

constexpr std::size_t max_region_boxes = 1 << 14;

bool is_on(const Table& table, const detail::Condition& condition, unsigned dimension) {
  const Dimension& side = table.schema().dimensions()[dimension];
  if (side.is_interval()) return condition.on_interval && condition.index == dimension;
  return !condition.on_interval && table.slots()[side.low_column].key == condition.index;
}

}  // namespace

CutRange cuts_of(const detail::Condition& condition, Type type) {
  CutRange range{cut_at(condition.low, type), cut_at(condition.high, type)};
  if (condition.low_is_strict && range.low % 2 == 0) ++range.low;
  if (condition.high_is_strict && range.high % 2 == 0) --range.high;
  return range;
}

Region::Region(const Table& table, const Box& box) {
  if (&box.schema() != &table.schema() && box.schema() != table.schema()) {
    throw Error(ErrorCode::invalid_argument, "the box was made for an index with another schema");
  }
  for (const detail::Condition& condition : detail::conditions_of(box)) {
    if (condition.on_interval || condition.low > condition.high) continue;
    narrow(condition.index, cuts_of(condition, table.key_type(condition.index)));
  }
  for (const IntervalKeys& interval : table.intervals()) {
    std::optional<CutRange> asked;
    for (const detail::Condition& condition : detail::conditions_of(box)) {
      if (interval.wraps || !is_on(table, condition, interval.dimension)) continue;
      const CutRange range = cuts_of(condition, table.key_type(interval.low));
      asked = asked ? CutRange{std::max(asked->low, range.low), std::min(asked->high, range.high)} : range;
    }
    if (asked) add_relation(interval, *asked, box.relation());
  }
  if (table.has_circles() && !is_empty_) add_circles(table, box);
}

void Region::narrow(unsigned key, CutRange range) {
  is_empty_ = is_empty_ || !range.has_words() || !plain_.narrow(key, range.first_word(), range.last_word());
}

void Region::add_relation(const IntervalKeys& keys, CutRange asked, Relation relation) {
  is_empty_ |= asked.empty();
  switch (relation) {
    case Relation::intersects:
      narrow(keys.low, {.high = asked.high});
      narrow(keys.high, {.low = asked.low});
      break;
    case Relation::overlaps:
      narrow(keys.low, {.high = asked.high - 1});
      narrow(keys.high, {.low = asked.low + 1});
      break;
    case Relation::within:
      // Two of these four bounds follow from the others, but they let a search skip more.
      narrow(keys.low, asked);
      narrow(keys.high, asked);
      break;
    case Relation::contains:
      narrow(keys.low, {.high = asked.low});
      narrow(keys.high, {.low = asked.high});
      break;
  }
}

void Region::add_circles(const Table& table, const Box& box) {
  is_plain_ = false;
  boxes_ = {plain_};
  for (unsigned dimension = 0; dimension < table.schema().dimensions().size(); ++dimension) {
    if (!table.schema().dimensions()[dimension].circle) continue;
    std::vector<detail::Condition> conditions;
    for (const detail::Condition& condition : detail::conditions_of(box)) {
      const bool is_done = !condition.on_interval && condition.low <= condition.high;
      if (!is_done && is_on(table, condition, dimension)) conditions.push_back(condition);
    }
    if (conditions.empty()) continue;

    std::vector<KeyBox> product;
    for (const KeyBox& part : boxes_on_circle(table, dimension, conditions, box.relation())) {
      for (KeyBox both : boxes_) {
        bool has_rows = true;
        for_each_bit(part.restricted(),
                     [&](unsigned key) { has_rows &= both.narrow(key, part.low(key), part.high(key)); });
        if (has_rows) product.push_back(both);
      }
      if (product.size() > max_region_boxes) {
        throw Error(
            ErrorCode::invalid_argument,
            fmt::format("the conditions on circles make more pieces than the limit of {}", max_region_boxes));
      }
    }
    boxes_ = std::move(product);
  }
}

Region Region::narrowed(unsigned key, Word low, Word high) const {
  Region region = *this;
  region.narrow(key, {cut_at(low), cut_at(high)});
  region.boxes_.clear();
  for (KeyBox box : boxes_) {
    if (box.narrow(key, low, high)) region.boxes_.push_back(box);
  }
  return region;
}

}  // namespace rangefold
