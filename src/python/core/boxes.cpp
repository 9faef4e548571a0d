#include "core/boxes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/interpreter.hpp"
#include "core/placement.hpp"

namespace rangefold::python {
namespace {

/// Few enough to stay in the cache on one thread; on more, enough to pay for starting them.
constexpr std::size_t group_for_one_thread = 1 << 10;
constexpr std::size_t group_for_many_threads = 1 << 16;

Bound exact_bound(double nearest, double rest, bool is_time) {
  long double number = nearest;
  if (rest != 0) {
    number += rest;
    // A rest too small to show still decides how the bound compares with the double itself.
    if (number == nearest)
      number = std::nextafter(number, rest * std::numeric_limits<long double>::infinity());
  }
  using Microseconds = std::chrono::duration<long double, std::micro>;
  return is_time ? Bound(std::chrono::sys_time<Microseconds>(Microseconds(number))) : Bound(number);
}

Bound end_at(const Boxes::Ends& ends, std::size_t box) {
  const auto& [nearest, rest, is_time] = ends;
  return exact_bound(nearest(box), rest ? (*rest)(box) : 0, is_time);
}

using GivenRange = std::tuple<std::string, GivenBound, GivenBound>;

Box narrowed(Box box, const std::vector<std::string>& conditions, const std::vector<GivenRange>& ranges,
             std::string_view relation) {
  for (const std::string& condition : conditions) box.where_all(condition);
  for (const auto& [name, low, high] : ranges) {
    const Type type = box.type_of(name);
    box.between(name, bound_of(low, type, DayEnd::first), bound_of(high, type, DayEnd::last));
  }
  box.relation(relation_named(relation));
  return box;
}

/// For each shard, each key's least and greatest.
using GivenExtents = std::vector<std::vector<std::pair<GivenBound, GivenBound>>>;

/// A Placement for each box and shard; the shard varies fastest.
auto place_boxes(const Boxes& boxes, const GivenExtents& given) {
  std::vector<std::vector<Extent>> shards;
  for (const auto& keys : given) {
    std::vector<Extent>& extents = shards.emplace_back();
    for (const auto& [min, max] : keys) {
      extents.push_back({bound_of(min, Type::floating, DayEnd::first).number(),
                         bound_of(max, Type::floating, DayEnd::last).number()});
    }
  }
  std::vector<std::uint8_t> placements;
  placements.reserve(boxes.size() * shards.size());
  boxes.for_each_group(1, [&](std::span<const Box> group) {
    for (const Box& box : group) {
      for (const auto& extents : shards) placements.push_back(static_cast<std::uint8_t>(place(box, extents)));
    }
  });
  return to_numpy(std::move(placements));
}

}  // namespace

Bound bound_of(const GivenBound& given, Type type, DayEnd day_end) {
  if (const auto* number = std::get_if<double>(&given)) return *number;
  if (const auto* text = std::get_if<std::string>(&given)) return parse_bound(*text, type, day_end);
  return std::apply(exact_bound, std::get<1>(given));
}

Boxes::Boxes(Box shared, std::vector<Range> ranges, std::size_t size)
    : model_(std::move(shared)), ranges_(std::move(ranges)), size_(size) {
  for (const auto& [name, lows, highs] : ranges_) {
    takes_times_.push_back(model_.type_of(name) == Type::time);
    model_.at_most(name, std::numeric_limits<double>::infinity());
    for (const auto& [nearest, rest, is_time] : {lows, highs}) {
      if (nearest.size() == size && (!rest || rest->size() == size)) continue;
      throw Error(ErrorCode::invalid_argument,
                  fmt::format("{} has {} bounds for {} boxes", excerpt(name), nearest.size(), size));
    }
  }
}

void Boxes::set_ends(Box& box, std::size_t number) const {
  const std::span<detail::Condition> conditions = detail::conditions_to_change(box).last(ranges_.size());
  for (std::size_t range = 0; range < ranges_.size(); ++range) {
    const auto& [name, lows, highs] = ranges_[range];
    const Bound low = end_at(lows, number);
    const Bound high = end_at(highs, number);
    const auto suits_key = [&](Bound end) {
      return end.is_time() == takes_times_[range] || std::isinf(end.number());
    };
    if (!(low.number() <= high.number() && suits_key(low) && suits_key(high))) {
      require_allowed(name, low, high, number);
    }
    conditions[range].low = low.number();
    conditions[range].high = high.number();
  }
}

void Boxes::require_allowed(std::string_view name, Bound low, Bound high, std::size_t number) const {
  try {
    Box(model_).clear().between(name, low, high);
  } catch (const Error& error) {
    throw error.within(fmt::format("box {}: ", number));
  }
}

void Boxes::for_each_group(unsigned threads, const std::function<void(std::span<const Box>)>& visit) const {
  const ProgressCallback may_go_on = watch(nb::none());
  const nb::gil_scoped_release release;
  const std::size_t group_size = threads == 1 ? group_for_one_thread : group_for_many_threads;
  std::vector<Box> group(std::min(group_size, size_), model_);

  for (std::size_t first = 0; first < size_; first += group_size) {
    if (!may_go_on({})) throw Error(ErrorCode::cancelled, "cancelled");
    const std::size_t count = std::min(group_size, size_ - first);
    for (std::size_t at = 0; at < count; ++at) set_ends(group[at], first + at);
    visit(std::span(group).first(count));
  }
}

void bind_boxes(nb::module_& module) {
  nb::class_<Box>(module, "Box")
      .def("narrowed", narrowed)
      .def("type_of", [](const Box& box, std::string_view name) { return name_of(box.type_of(name)); })
      .def("place",
           [](const Box& box, const GivenExtents& shards) { return place_boxes({box, {}, 1}, shards); });
  nb::class_<Boxes>(module, "Boxes")
      .def(nb::init<Box, std::vector<Boxes::Range>, std::size_t>())
      .def("place", place_boxes);
}

}  // namespace rangefold::python
