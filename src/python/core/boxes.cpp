#include "core/boxes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/interpreter.hpp"

namespace rangefold::python {
namespace {

/// Few enough to stay in the cache on one thread; on more, enough to pay for starting them.
constexpr std::size_t group_for_one_thread = 1 << 10;
constexpr std::size_t group_for_many_threads = 1 << 16;

/// Microseconds, which may have a fraction or lie beyond every Time.
Bound time_bound(ExactNumber number, Form form, std::int32_t length, DayEnd day_end, const Zone& zone) {
  const bool is_as_given = form == Form::instant || (form == Form::clock && zone.is_utc());
  if (!is_as_given && number >= -0x1p63 && number < 0x1p63) {
    const auto shown = static_cast<std::int64_t>(number.floor());
    const CalendarSpan span{.months = form == Form::months ? length : 0,
                            .days = form == Form::days ? length : 0};
    const Time end = end_of_span(Time(std::chrono::microseconds(shown)), span, day_end, zone);
    number = ExactNumber::mixed(end.time_since_epoch().count(), number.fraction());
  }
  return Bound::at_microseconds(number);
}

Bound exact_bound(double nearest, double rest, Form form, std::int32_t length, Type type, DayEnd day_end,
                  const Zone& zone) {
  if (form == Form::float32)
    return type == Type::floating ? end_of_float32(static_cast<float>(nearest), day_end) : nearest;
  const ExactNumber number = ExactNumber::sum(nearest, rest);
  return form == Form::number ? Bound(number) : time_bound(number, form, length, day_end, zone);
}

Bound end_at(const Boxes::Ends& ends, std::size_t box, Type type, DayEnd day_end, const Zone& zone) {
  const auto* arrays = std::get_if<Boxes::Arrays>(&ends);
  if (arrays == nullptr) return bound_of(std::get<1>(ends)[box], type, day_end, zone);
  const auto& [nearest, rest, form, length] = *arrays;
  if (form == Form::number && !rest) return nearest(box);
  return exact_bound(nearest(box), rest ? (*rest)(box) : 0, form, length, type, day_end, zone);
}

std::size_t size_of(const Boxes::Ends& ends) {
  const auto* arrays = std::get_if<Boxes::Arrays>(&ends);
  if (arrays == nullptr) return std::get<1>(ends).size();
  const auto& [nearest, rest, form, length] = *arrays;
  return rest ? std::min(rest->size(), nearest.size()) : nearest.size();
}

using GivenRange = std::tuple<std::string, GivenBound, GivenBound>;

/// Each item is a range, or None for a missing key.
using GivenList = std::pair<std::string, std::vector<std::optional<std::pair<GivenBound, GivenBound>>>>;

Box narrowed(Box box, const std::vector<std::string>& conditions, const std::vector<GivenRange>& ranges,
             const std::vector<GivenList>& lists, std::string_view relation,
             const std::optional<std::string>& zone) {
  if (zone) box.zone(Zone::named(*zone));
  const auto range_of = [&](const GivenBound& low, const GivenBound& high, Type type) {
    return Item::between(bound_of(low, type, DayEnd::first, box.zone()),
                         bound_of(high, type, DayEnd::last, box.zone()));
  };
  for (const std::string& condition : conditions) box.where_all(condition);
  for (const auto& [name, low, high] : ranges) box.one_of(name, {range_of(low, high, box.type_of(name))});
  for (const auto& [name, given] : lists) {
    const Type type = box.type_of(name);
    std::vector<Item> items;
    items.reserve(given.size());
    for (const auto& ends : given)
      items.push_back(ends ? range_of(ends->first, ends->second, type) : Item::missing());
    box.one_of(name, items);
  }
  box.relation(relation_named(relation));
  return box;
}

/// A time is its microseconds.
using GivenKey = std::optional<std::variant<std::int64_t, double, std::string>>;
/// For each shard and key: the least, the greatest, and the rows that lack it.
using GivenExtents = std::vector<std::vector<std::tuple<GivenKey, GivenKey, std::uint64_t>>>;

Cell key_cell(const GivenKey& given, Type type) {
  if (!given) return {};
  const Cell cell = std::visit([](const auto& key) { return Cell(key); }, *given);
  const auto* integer = std::get_if<std::int64_t>(&cell);
  return integer != nullptr && type == Type::time ? Cell(Time(std::chrono::microseconds(*integer))) : cell;
}

/// A Placement for each box and shard; the shard varies fastest.
auto place_boxes(const Boxes& boxes, const GivenExtents& given) {
  const Schema& schema = boxes.schema();
  std::vector<std::vector<Extent>> shards;
  for (const auto& keys : given) {
    if (keys.size() != schema.keys().size())
      throw Error(ErrorCode::damaged, "the bounds of a shard do not match its keys");
    std::vector<Extent>& extents = shards.emplace_back();
    for (const auto& [min, max, missing] : keys) {
      const Type type = schema.columns()[schema.keys()[extents.size()]].type;
      extents.push_back({key_cell(min, type), key_cell(max, type), missing});
    }
  }
  std::vector<std::uint8_t> placements;
  placements.reserve(boxes.size() * shards.size());
  boxes.for_each_group(1, [&](std::span<const Box> group) {
    for (const Placement placement : place(group, shards))
      placements.push_back(static_cast<std::uint8_t>(placement));
  });
  return to_numpy(std::move(placements));
}

}  // namespace

Bound bound_of(const GivenBound& given, Type type, DayEnd day_end, const Zone& zone) {
  if (const auto* number = std::get_if<double>(&given)) return *number;
  if (const auto* text = std::get_if<std::string>(&given)) return parse_bound(*text, type, day_end, zone);
  const auto [nearest, rest, form, length] = std::get<1>(given);
  return exact_bound(nearest, rest, form, length, type, day_end, zone);
}

Boxes::Boxes(Box shared, std::vector<Range> ranges, std::size_t size)
    : model_(std::move(shared)), ranges_(std::move(ranges)), size_(size) {
  for (const auto& [name, lows, highs] : ranges_) {
    slots_.emplace_back(model_.add_slot(name), model_.type_of(name));
    for (const std::size_t given : {size_of(lows), size_of(highs)}) {
      if (given == size) continue;
      throw Error(ErrorCode::invalid_argument,
                  fmt::format("{} has {} bounds for {} boxes", excerpt(name), given, size));
    }
  }
}

void Boxes::set_ends(Box& box, std::size_t number) const {
  const Zone& zone = model_.zone();
  try {
    for (std::size_t range = 0; range < ranges_.size(); ++range) {
      const auto& [name, lows, highs] = ranges_[range];
      const auto& [slot, type] = slots_[range];
      box.set(slot, end_at(lows, number, type, DayEnd::first, zone),
              end_at(highs, number, type, DayEnd::last, zone));
    }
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
  nb::enum_<Form>(module, "Form")
      .value("number", Form::number)
      .value("float32", Form::float32)
      .value("instant", Form::instant)
      .value("clock", Form::clock)
      .value("days", Form::days)
      .value("months", Form::months);
  nb::class_<Box>(module, "Box")
      .def("narrowed", narrowed)
      .def("has_key",
           [](const Box& box, std::string_view name) {
             const Schema& schema = box.schema();
             const std::optional<std::size_t> column = schema.find_column(name);
             return (column && std::ranges::count(schema.keys(), *column) > 0) ||
                    std::ranges::count(schema.dimensions(), name, &Dimension::name) > 0;
           })
      .def("type_of", [](const Box& box, std::string_view name) { return name_of(box.type_of(name)); })
      .def("place",
           [](const Box& box, const GivenExtents& shards) { return place_boxes({box, {}, 1}, shards); });
  nb::class_<Boxes>(module, "Boxes")
      .def(nb::init<Box, std::vector<Boxes::Range>, std::size_t>())
      .def("place", place_boxes);
}

}  // namespace rangefold::python
