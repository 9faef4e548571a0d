#include <algorithm>

#include "rangefold/error.hpp"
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

/// Nothing for a part with no rows. Hidden keys may be anything.
std::optional<KeyBox> bounds_of(const Table& table, std::span<const Extent> extents) {
  if (extents.size() != table.schema().keys().size())
    throw Error(ErrorCode::invalid_argument, "a part needs an extent for each key");
  KeyBox bounds;
  for (unsigned key = 0; key < extents.size(); ++key) {
    if (std::holds_alternative<std::monostate>(extents[key].min)) return std::nullopt;
    const Type type = table.key_type(key);
    bounds.set(key, word_at_end(extents[key].min, type), word_at_end(extents[key].max, type));
  }
  return bounds;
}

Placement place_in(const KeyBox& box, const KeyBox& bounds) {
  Placement placement = Placement::inside;
  for_each_bit(box.restricted(), [&](unsigned key) {
    if (bounds.high(key) < box.low(key) || bounds.low(key) > box.high(key)) {
      placement = Placement::outside;
    } else if (bounds.low(key) < box.low(key) || bounds.high(key) > box.high(key)) {
      placement = std::min(placement, Placement::crossing);
    }
  });
  return placement;
}

}  // namespace

std::vector<Placement> place(std::span<const Box> boxes, std::span<const std::vector<Extent>> parts) {
  if (boxes.empty()) return {};
  const Table table(boxes.front().shared_schema(), {.trees = std::vector<std::vector<std::string>>()});
  std::vector<std::optional<KeyBox>> bounds;
  bounds.reserve(parts.size());
  for (const std::vector<Extent>& extents : parts) bounds.push_back(bounds_of(table, extents));

  std::vector<Placement> placements(boxes.size() * parts.size(), Placement::outside);
  auto next = placements.begin();
  for (const Box& box : boxes) {
    const Region region(table, box);
    for (const std::optional<KeyBox>& part : bounds) {
      for (const KeyBox& piece : region.boxes()) {
        if (part) *next = std::max(*next, place_in(piece, *part));
      }
      ++next;
    }
  }
  return placements;
}

}  // namespace rangefold
