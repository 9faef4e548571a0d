#include "rangefold/box.hpp"

#include <fmt/format.h>

#include <cmath>
#include <limits>

#include "rangefold/text.hpp"
#include "table/key_scale.hpp"
#include "table/lookup.hpp"

namespace rangefold {

namespace {

constexpr std::array<std::string_view, 4> relation_names{"intersects", "overlaps", "within", "contains"};
constexpr long double no_bound = std::numeric_limits<long double>::infinity();

/// What a condition's name stands for.
struct Target {
  bool is_interval;
  std::uint8_t index;
  Type type;
  bool wraps;
};

Target target_named(const Schema& schema, std::string_view name) {
  const std::vector<Dimension>& dimensions = schema.dimensions();
  // Dimensions first, and then the columns of intervals, which are keys in their own right.
  std::array<std::size_t, max_keys> ends;
  std::size_t end_count = 0;
  for (const Dimension& dimension : dimensions) {
    if (!dimension.is_interval()) continue;
    ends[end_count++] = dimension.low_column;
    ends[end_count++] = dimension.high_column;
  }
  const std::size_t found =
      look_up_key(schema, name, dimensions.size() + end_count, [&](std::size_t at) -> const auto& {
        return at < dimensions.size() ? dimensions[at].name
                                      : schema.columns()[ends[at - dimensions.size()]].name;
      });
  const bool is_dimension = found < dimensions.size();
  const std::size_t column = is_dimension ? dimensions[found].low_column : ends[found - dimensions.size()];
  const bool is_interval = is_dimension && dimensions[found].is_interval();
  return {is_interval, static_cast<std::uint8_t>(is_interval ? found : key_of(schema, column)),
          schema.columns()[column].type, is_dimension && dimensions[found].circle.has_value()};
}

void require_range_fits(std::string_view name, Type type, bool wraps, Bound low, Bound high) {
  require_bound_fits(name, type, low);
  require_bound_fits(name, type, high);
  if (low.number() > high.number() && !wraps) {
    throw Error(ErrorCode::invalid_argument,
                fmt::format("the range on {} starts above its end; only a key built with {} may",
                            excerpt(name), mention("wrap")));
  }
}

}  // namespace

std::string_view name_of(Relation relation) {
  return relation_names.at(static_cast<std::size_t>(relation));
}

Relation relation_named(std::string_view name) {
  return Relation(
      look_up("relation", name, relation_names.size(), [](std::size_t at) { return relation_names[at]; }));
}

Box& Box::between(std::string_view name, Bound low, Bound high) {
  if (conditions_.capacity() == 0) conditions_.reserve(2);
  const Target target = target_named(*schema_, name);
  require_range_fits(name, target.type, target.wraps, low, high);
  conditions_.push_back({low.number(), high.number(), false, false, target.is_interval, target.index});
  return *this;
}

Box::Slot Box::add_slot(std::string_view name) {
  const Target target = target_named(*schema_, name);
  Slot slot;
  slot.position_ = conditions_.size();
  slot.type_ = target.type;
  slot.wraps_ = target.wraps;
  slot.name_ = name;
  between(name, -no_bound, no_bound);
  return slot;
}

Box& Box::set(const Slot& slot, Bound low, Bound high) {
  if (slot.position_ >= conditions_.size()) throw Error(ErrorCode::misuse, "the slot is not of this box");
  const bool takes_times = slot.type_ == Type::time;
  if (!(low.number() <= high.number() && low.is_time() == takes_times && high.is_time() == takes_times))
    require_range_fits(slot.name_, slot.type_, slot.wraps_, low, high);
  conditions_[slot.position_].low = low.number();
  conditions_[slot.position_].high = high.number();
  return *this;
}

Box& Box::at_least(std::string_view name, Bound bound) {
  return between(name, bound, no_bound);
}

Box& Box::at_most(std::string_view name, Bound bound) {
  return between(name, -no_bound, bound);
}

Box& Box::above(std::string_view name, Bound bound) {
  at_least(name, bound).conditions_.back().low_is_strict = true;
  return *this;
}

Box& Box::below(std::string_view name, Bound bound) {
  at_most(name, bound).conditions_.back().high_is_strict = true;
  return *this;
}

Type Box::type_of(std::string_view name) const {
  return target_named(*schema_, name).type;
}

}  // namespace rangefold
