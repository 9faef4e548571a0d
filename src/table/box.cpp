#include "rangefold/box.hpp"

#include <fmt/format.h>

#include <cmath>
#include <limits>

#include "rangefold/text.hpp"
#include "table/key_scale.hpp"
#include "table/list.hpp"
#include "table/lookup.hpp"

namespace rangefold {

namespace {

constexpr std::array<std::string_view, 4> relation_names{"intersects", "overlaps", "within", "contains"};
constexpr double no_bound = std::numeric_limits<double>::infinity();

/// What a condition's name stands for.
struct Target {
  bool is_interval;
  std::uint8_t index;
  Type type;
  bool wraps;
};

Target target_named(const Schema& schema, std::string_view name) {
  const std::vector<Dimension>& dimensions = schema.dimensions();
  // Most names are a plain key's, spelt exactly, and up to the first side of a box those lie as the keys do.
  for (std::uint8_t key = 0; key < dimensions.size() && !dimensions[key].is_interval(); ++key) {
    const Dimension& plain = dimensions[key];
    if (plain.name.size() == name.size() && starts_with_name(name, plain.name))
      return {false, key, schema.columns()[plain.low_column].type, plain.circle.has_value()};
  }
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

void require_range_fits(std::string_view name, Type type, bool wraps, const Bound& low, const Bound& high) {
  const auto is_usual = [&](const Bound& end) {
    return end.is_time() == (type == Type::time) && !end.is_text();
  };
  if (type != Type::text && is_usual(low) && is_usual(high) && low.exact() <= high.exact()) return;
  require_bound_fits(name, type, low);
  require_bound_fits(name, type, high);
  if (low.is_text() && high.is_text() && low.text() > high.text()) {
    throw Error(ErrorCode::invalid_argument,
                fmt::format("the range on {} starts above its end, byte by byte", excerpt(name)));
  }
  if (low.exact() > high.exact() && !wraps) {
    throw Error(ErrorCode::invalid_argument,
                fmt::format("the range on {} starts above its end; only a key built with {} may",
                            excerpt(name), mention("wrap")));
  }
}

std::shared_ptr<const detail::List> checked_list(const Schema& schema, std::string_view name,
                                                 std::span<const Item> items, bool is_negated) {
  const auto refuse = [](const std::string& message) { throw Error(ErrorCode::invalid_argument, message); };
  const Target target = target_named(schema, name);
  if (target.is_interval) {
    const Dimension& side = schema.dimensions()[target.index];
    refuse(fmt::format(
        "{} is a side of a box, and takes one range such as 1..2; its ends, {} and {}, take lists",
        excerpt(name), excerpt(schema.columns()[side.low_column].name),
        excerpt(schema.columns()[side.high_column].name)));
  }
  if (items.size() > max_list_items)
    refuse(fmt::format("the list on {} is longer than the limit of {} items", excerpt(name), max_list_items));
  for (const Item& item : items) {
    if (item.kind != Item::Kind::missing)
      require_range_fits(name, target.type, target.wraps, item.low, item.high);
  }
  return std::make_shared<const detail::List>(list_of(target.index, target.type, items, is_negated));
}

std::shared_ptr<const detail::List> text_list(unsigned key, Bound low, Bound high) {
  return std::make_shared<const detail::List>(
      list_of(key, Type::text, std::array{Item::between(low, high)}, false));
}

/// In place of a range that was not strict.
void make_strict(std::shared_ptr<const detail::List>& list, const TextRange& range) {
  list = std::make_shared<const detail::List>(
      detail::List{.key = list->key, .texts = intersection_of(list->texts, {range})});
}

}  // namespace

std::string_view name_of(Relation relation) {
  return relation_names.at(static_cast<std::size_t>(relation));
}

Relation relation_named(std::string_view name) {
  return Relation(
      look_up("relation", name, relation_names.size(), [](std::size_t at) { return relation_names[at]; }));
}

Box& Box::between(std::string_view name, const Bound& low, const Bound& high) {
  if (conditions_.capacity() == 0) conditions_.reserve(2);
  const Target target = target_named(*schema_, name);
  require_range_fits(name, target.type, target.wraps, low, high);
  if (target.type == Type::text) {
    lists_.push_back(text_list(target.index, low, high));
  } else {
    conditions_.push_back({low.exact(), high.exact(), false, false, target.is_interval, target.index});
  }
  return *this;
}

Box& Box::one_of(std::string_view name, std::span<const Item> items) {
  if (items.size() == 1 && items[0].kind == Item::Kind::range)
    return between(name, items[0].low, items[0].high);
  lists_.push_back(checked_list(*schema_, name, items, false));
  return *this;
}

Box& Box::none_of(std::string_view name, std::span<const Item> items) {
  lists_.push_back(checked_list(*schema_, name, items, true));
  return *this;
}

Box::Slot Box::add_slot(std::string_view name) {
  const Target target = target_named(*schema_, name);
  Slot slot;
  slot.position_ = target.type == Type::text ? lists_.size() : conditions_.size();
  slot.key_ = target.index;
  slot.type_ = target.type;
  slot.wraps_ = target.wraps;
  slot.name_ = name;
  between(name, -no_bound, no_bound);
  return slot;
}

Box& Box::set(const Slot& slot, const Bound& low, const Bound& high) {
  const bool takes_text = slot.type_ == Type::text;
  if (slot.position_ >= (takes_text ? lists_.size() : conditions_.size()))
    throw Error(ErrorCode::misuse, "the slot is not of this box");
  require_range_fits(slot.name_, slot.type_, slot.wraps_, low, high);
  if (takes_text) {
    lists_[slot.position_] = text_list(slot.key_, low, high);
    return *this;
  }
  conditions_[slot.position_].low = low.exact();
  conditions_[slot.position_].high = high.exact();
  return *this;
}

Box& Box::at_least(std::string_view name, Bound bound) {
  return between(name, bound, no_bound);
}

Box& Box::at_most(std::string_view name, Bound bound) {
  return between(name, -no_bound, bound);
}

Box& Box::above(std::string_view name, Bound bound) {
  const std::size_t lists = lists_.size();
  if (at_least(name, bound).lists_.size() == lists) {
    conditions_.back().low_is_strict = true;
  } else {
    make_strict(lists_.back(), texts_above(bound));
  }
  return *this;
}

Box& Box::below(std::string_view name, Bound bound) {
  const std::size_t lists = lists_.size();
  if (at_most(name, bound).lists_.size() == lists) {
    conditions_.back().high_is_strict = true;
  } else {
    make_strict(lists_.back(), texts_below(bound));
  }
  return *this;
}

Type Box::type_of(std::string_view name) const {
  return target_named(*schema_, name).type;
}

}  // namespace rangefold
