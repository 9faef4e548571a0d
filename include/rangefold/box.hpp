#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "rangefold/cell.hpp"
#include "rangefold/schema.hpp"
#include "rangefold/text.hpp"

namespace rangefold {

/// How a stored box [min, max] must relate to the query's [a, b], in every interval that is named.
enum class Relation : std::uint8_t {
  intersects,  ///< min <= b and max >= a
  overlaps,    ///< min < b and max > a
  within,      ///< min >= a and max <= b
  contains,    ///< min <= a and max >= b
};

[[nodiscard]] std::string_view name_of(Relation relation);
[[nodiscard]] Relation relation_named(std::string_view name);

inline constexpr std::size_t max_list_items = 100'000;

/// One item of a list: a number, a time or a text, or what one of the functions below gives. Text is
/// borrowed.
struct Item {
  enum class Kind : std::uint8_t { range, prefix, missing };

  template <class Value>
    requires std::constructible_from<Bound, const Value&>
  Item(const Value& value) : Item(Kind::range, value, value) {}
  /// Both ends included. An infinite number is no bound, on a key of any type.
  [[nodiscard]] static Item between(Bound low, Bound high) { return {Kind::range, low, high}; }
  [[nodiscard]] static Item starting_with(std::string_view text) { return {Kind::prefix, text, text}; }
  [[nodiscard]] static Item missing() { return {Kind::missing, 0, 0}; }

  Kind kind;
  Bound low;
  Bound high;

 private:
  Item(Kind of_kind, Bound from, Bound to) : kind(of_kind), low(from), high(to) {}
};

class Box;

namespace detail {

/// One range of numbers or times, as it was given. A side with no bound is infinite and not strict.
struct Condition {
  ExactNumber low;
  ExactNumber high;  ///< Below `low` for a range that wraps round.
  bool low_is_strict;
  bool high_is_strict;
  bool on_interval;
  std::uint8_t index;  ///< In Schema::dimensions() if on_interval, else in Schema::keys().
};

/// A list, or any condition on text.
struct List;
using Lists = std::vector<std::shared_ptr<const List>>;

/// In the order in which they were given.
[[nodiscard]] inline const Lists& lists_of(const Box& box);
[[nodiscard]] inline std::span<const Condition> conditions_of(const Box& box);

}  // namespace detail

/// Conditions that must all hold. A new box has none, and matches every row.
///
/// A name is that of a key or an interval. The two columns of an interval can be named too, as plain keys.
/// A NaN bound is an error, and so is a bound of another kind than its key: number, time or text. A row that
/// lacks a key meets no condition on it but Item::missing().
///
/// A box is a value: it shares its schema, holds on to no snapshot, and may be read by many threads while
/// none changes it. The setters return the box itself, so keep the result of a chain as a Box, not as a
/// reference.
class Box {
 public:
  /// Snapshot::box() is the usual way to get one. `schema` must not be null.
  explicit Box(std::shared_ptr<const Schema> schema) : schema_(std::move(schema)) {}

  /// Both ends included. `low` above `high` is an error, unless the dimension wraps.
  Box& between(std::string_view name, const Bound& low, const Bound& high);
  Box& equal(std::string_view name, Bound bound) { return between(name, bound, bound); }
  Box& at_least(std::string_view name, Bound bound);
  Box& at_most(std::string_view name, Bound bound);
  Box& above(std::string_view name, Bound bound);
  Box& below(std::string_view name, Bound bound);
  /// The key matches any of up to max_list_items items. It is one search, however long the lists.
  Box& one_of(std::string_view name, std::span<const Item> items);
  Box& one_of(std::string_view name, std::initializer_list<Item> items) {
    return one_of(name, std::span(items));
  }
  /// The row has the key, and it matches no item.
  Box& none_of(std::string_view name, std::span<const Item> items);
  Box& none_of(std::string_view name, std::initializer_list<Item> items) {
    return none_of(name, std::span(items));
  }
  Box& starts_with(std::string_view name, std::string_view text) {
    return one_of(name, {Item::starting_with(text)});
  }
  Box& missing(std::string_view name) { return one_of(name, {Item::missing()}); }
  Box& present(std::string_view name) { return none_of(name, {}); }
  /// A condition as the command spells it: `k=a..b`, `k=a..`, `k=..b`, `k=a`, `k>a`, `k>=a`, `k<b`, `k<=b`,
  /// `k=a,b..c,null`, `k!=a,b` or `k^=ab,cd`.
  Box& where(std::string_view condition);
  /// Conditions separated by spaces, or `*` for none: a line of a batch file. A blank is refused.
  Box& where_all(std::string_view line);
  Box& relation(Relation relation) {
    relation_ = relation;
    return *this;
  }
  /// The zone of times that later calls of where() spell without one, and of a group's calendar bins.
  Box& zone(Zone zone) {
    zone_ = std::move(zone);
    return *this;
  }
  /// Drops the conditions, and keeps the relation, the zone and the memory.
  Box& clear() {
    conditions_.clear();
    lists_.clear();
    return *this;
  }

  /// A range whose ends can be set again and again, with no name to look up: for batches. It serves the box
  /// that gave it and copies of that box, until they are cleared.
  class Slot {
    friend class Box;
    std::size_t position_ = 0;
    std::uint8_t key_ = 0;
    Type type_ = Type::floating;
    bool wraps_ = false;
    std::string name_;
  };
  /// Adds a range with no bounds yet.
  [[nodiscard]] Slot add_slot(std::string_view name);
  /// As between(), in place of the ends that the slot had.
  Box& set(const Slot& slot, const Bound& low, const Bound& high);

  [[nodiscard]] Relation relation() const { return relation_; }
  [[nodiscard]] const Zone& zone() const { return zone_; }
  [[nodiscard]] const Schema& schema() const { return *schema_; }
  [[nodiscard]] const std::shared_ptr<const Schema>& shared_schema() const { return schema_; }
  /// The type of the bounds that `name` takes.
  [[nodiscard]] Type type_of(std::string_view name) const;

 private:
  friend std::span<const detail::Condition> detail::conditions_of(const Box& box);
  friend const detail::Lists& detail::lists_of(const Box& box);

  std::shared_ptr<const Schema> schema_;
  std::vector<detail::Condition> conditions_;
  detail::Lists lists_;
  Zone zone_;
  Relation relation_ = Relation::intersects;
};

inline std::span<const detail::Condition> detail::conditions_of(const Box& box) {
  return box.conditions_;
}

inline const detail::Lists& detail::lists_of(const Box& box) {
  return box.lists_;
}

/// The least and the greatest that a key is among some rows. Both are blank if no row has it.
struct Extent {
  Cell min;
  Cell max;
  std::uint64_t missing = 0;  ///< The rows that lack it.
};

/// How some rows lie to a box: none of them can match, some may, or all must.
enum class Placement : std::uint8_t { outside, crossing, inside };

/// A placement for each box and each part of a table; the part varies fastest. A part is known by the extents
/// of its keys, as in Info::bounds. In doubt it is `crossing`. The boxes must have one schema.
[[nodiscard]] std::vector<Placement> place(std::span<const Box> boxes,
                                           std::span<const std::vector<Extent>> parts);

}  // namespace rangefold
