#include <algorithm>

#include "rangefold/error.hpp"
#include "table/list.hpp"
#include "table/region.hpp"

namespace rangefold {

namespace {

Word word_at_end(const Cell& end, Type type) {
  if (const auto* number = std::get_if<double>(&end); number != nullptr && type == Type::floating)
    return encode_float(*number);
  if (const auto* integer = std::get_if<std::int64_t>(&end); integer != nullptr && type == Type::integer)
    return encode_integer(*integer);
  if (const auto* time = std::get_if<Time>(&end); time != nullptr && type == Type::time)
    return encode_integer(time->time_since_epoch().count());
  throw Error(ErrorCode::invalid_argument, "an extent is not of its key's type");
}

/// The placement of the rows of two kinds together.
Placement of_both(std::optional<Placement> first, Placement second) {
  return !first || *first == second ? second : Placement::crossing;
}

/// A part's keys as words, but for those that are text.
struct PartBounds {
  std::span<const Extent> extents;
  std::array<std::optional<WordRange>, max_keys> words = {};
  bool has_rows = true;

  PartBounds(const Table& table, std::span<const Extent> of_keys) : extents(of_keys) {
    if (extents.size() != table.schema().keys().size())
      throw Error(ErrorCode::invalid_argument, "a part needs an extent for each key");
    for (unsigned key = 0; key < extents.size(); ++key) {
      const auto& [min, max, missing] = extents[key];
      const Type type = table.key_type(key);
      if (std::holds_alternative<std::monostate>(min)) {
        has_rows &= missing > 0;
      } else if (type != Type::text || !std::holds_alternative<std::string_view>(min) ||
                 min.index() != max.index()) {
        words[key] = {word_at_end(min, type), word_at_end(max, type)};
      }
    }
  }
};

Placement place_numbers(const KeyBox& box, const PartBounds& part) {
  Placement placement = Placement::inside;
  for_each_bit(box.restricted(), [&](unsigned key) {
    // A hidden key may be anything.
    if (key >= part.extents.size()) return void(placement = std::min(placement, Placement::crossing));
    std::optional<Placement> own;
    if (const std::optional<WordRange> words = part.words[key]) own = box.place(key, words->low, words->high);
    if (part.extents[key].missing > 0) {
      Placement of_missing = box.place(key, missing_number, missing_number);
      if (of_missing == Placement::crossing)
        of_missing = box.list(key).wants_greatest ? Placement::outside : Placement::inside;
      own = of_both(own, of_missing);
    }
    placement = std::min(placement, own.value_or(Placement::outside));
  });
  return placement;
}

Placement place_texts(const detail::List& list, const Extent& extent) {
  std::optional<Placement> placement;
  if (const auto* least = std::get_if<std::string_view>(&extent.min)) {
    const std::string_view greatest = std::get<std::string_view>(extent.max);
    const auto range = std::ranges::partition_point(
        list.texts, [&](const TextRange& one) { return one.end && *one.end <= *least; });
    const bool is_apart = range == list.texts.end() || range->low > greatest;
    const bool is_covered = !is_apart && range->low <= *least && (!range->end || *range->end > greatest);
    placement = !is_apart && !is_covered        ? Placement::crossing
                : is_covered != list.is_negated ? Placement::inside
                                                : Placement::outside;
  }
  if (extent.missing > 0)
    return of_both(placement, list.takes_missing ? Placement::inside : Placement::outside);
  return placement.value_or(Placement::outside);
}

}  // namespace

std::vector<Placement> place(std::span<const Box> boxes, std::span<const std::vector<Extent>> parts) {
  if (boxes.empty()) return {};
  const Table table(boxes.front().shared_schema(), {.trees = std::vector<std::vector<std::string>>()});
  std::vector<PartBounds> bounds;
  bounds.reserve(parts.size());
  for (const std::vector<Extent>& extents : parts) bounds.emplace_back(table, extents);

  std::vector<Placement> placements;
  placements.reserve(boxes.size() * parts.size());
  for (const Box& box : boxes) {
    const Region region(table, box, {});
    for (const PartBounds& part : bounds) {
      Placement placement = Placement::outside;
      for (const KeyBox& piece : region.boxes()) {
        if (part.has_rows) placement = std::max(placement, place_numbers(piece, part));
      }
      for (const auto& list : detail::lists_of(box)) {
        if (table.key_type(list->key) == Type::text)
          placement = std::min(placement, place_texts(*list, part.extents[list->key]));
      }
      placements.push_back(placement);
    }
  }
  return placements;
}

}  // namespace rangefold
