#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "rangefold/cell.hpp"
#include "rangefold/schema.hpp"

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

class Box;

namespace detail {

/// One condition, as it was given. A side with no bound is infinite and not strict.
struct Condition {
  long double low;
  long double high;  ///< Below `low` for a range that wraps round.
  bool low_is_strict;
  bool high_is_strict;
  bool on_interval;
  std::uint8_t index;  ///< In Schema::dimensions() if on_interval, else in Schema::keys().
};

/// In the order in which they were given.
[[nodiscard]] inline std::span<const Condition> conditions_of(const Box& box);

}  // namespace detail

/// Conditions that must all hold. A new box has none, and matches every row.
///
/// A name is that of a key or an interval. The two columns of an interval can be named too, as plain keys.
/// A NaN bound is an error, and so is a time on a numeric key or a finite number on a time key.
///
/// A box is a value: it shares its schema, holds on to no snapshot, and may be read by many threads while
/// none changes it. The setters return the box itself, so keep the result of a chain as a Box, not as a
/// reference.
class Box {
 public:
  /// Snapshot::box() is the usual way to get one. `schema` must not be null.
  explicit Box(std::shared_ptr<const Schema> schema) : schema_(std::move(schema)) {}

  /// Both ends included. `low` above `high` is an error, unless the dimension wraps.
  Box& between(std::string_view name, Bound low, Bound high);
  Box& equal(std::string_view name, Bound bound) { return between(name, bound, bound); }
  Box& at_least(std::string_view name, Bound bound);
  Box& at_most(std::string_view name, Bound bound);
  Box& above(std::string_view name, Bound bound);
  Box& below(std::string_view name, Bound bound);
  /// A condition as the command spells it: `k=a..b`, `k=a..`, `k=..b`, `k=a`, `k>a`, `k>=a`, `k<b`, `k<=b`.
  Box& where(std::string_view condition);
  /// Conditions separated by spaces, or `*` for none: a line of a batch file. A blank is refused.
  Box& where_all(std::string_view line);
  Box& relation(Relation relation) {
    relation_ = relation;
    return *this;
  }
  /// Drops the conditions, and keeps the relation and the memory.
  Box& clear() {
    conditions_.clear();
    return *this;
  }

  /// A range whose ends can be set again and again, with no name to look up: for batches. It serves the box
  /// that gave it and copies of that box, until they are cleared.
  class Slot {
    friend class Box;
    std::size_t position_ = 0;
    Type type_ = Type::floating;
    bool wraps_ = false;
    std::string name_;
  };
  /// Adds a range with no bounds yet.
  [[nodiscard]] Slot add_slot(std::string_view name);
  /// As between(), in place of the ends that the slot had.
  Box& set(const Slot& slot, Bound low, Bound high);

  [[nodiscard]] Relation relation() const { return relation_; }
  [[nodiscard]] const Schema& schema() const { return *schema_; }
  [[nodiscard]] const std::shared_ptr<const Schema>& shared_schema() const { return schema_; }
  /// The type of the bounds that `name` takes.
  [[nodiscard]] Type type_of(std::string_view name) const;

 private:
  friend std::span<const detail::Condition> detail::conditions_of(const Box& box);

  std::shared_ptr<const Schema> schema_;
  std::vector<detail::Condition> conditions_;
  Relation relation_ = Relation::intersects;
};

inline std::span<const detail::Condition> detail::conditions_of(const Box& box) {
  return box.conditions_;
}

/// The least and the greatest that a key is among some rows. Both are blank if no row has it.
struct Extent {
  Cell min;
  Cell max;
};

/// How some rows lie to a box: none of them can match, some may, or all must.
enum class Placement : std::uint8_t { outside, crossing, inside };

/// A placement for each box and each part of a table; the part varies fastest. A part is known by the extents
/// of its keys, as in Info::bounds. In doubt it is `crossing`. The boxes must have one schema.
[[nodiscard]] std::vector<Placement> place(std::span<const Box> boxes,
                                           std::span<const std::vector<Extent>> parts);

}  // namespace rangefold
