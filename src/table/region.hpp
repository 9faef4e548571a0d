#pragma once

#include <span>
#include <vector>

#include "rangefold/box.hpp"
#include "table/key_scale.hpp"
#include "table/table.hpp"

namespace rangefold {

/// A user's box as boxes of keys that share no row: one as a rule, none if nothing can match, and several on
/// circles. A stored box is a point in twice the dimensions (Bu and Nickerson), so each relation is a box
/// too.
class Region {
 public:
  Region(const Table& table, const Box& box);

  [[nodiscard]] std::span<const KeyBox> boxes() const {
    return is_plain_ ? std::span(&plain_, is_empty_ ? 0 : 1) : std::span(boxes_);
  }
  /// The boxes' rows that lie in a range of one key.
  [[nodiscard]] Region narrowed(unsigned key, Word low, Word high) const;

 private:
  void add_relation(const IntervalKeys& keys, CutRange asked, Relation relation);
  void add_circles(const Table& table, const Box& box);
  void narrow(unsigned key, CutRange range);

  KeyBox plain_;
  bool is_empty_ = false;
  bool is_plain_ = true;
  std::vector<KeyBox> boxes_;
};

/// A condition's bounds. For a range that wraps round, `low` is above `high`.
[[nodiscard]] CutRange cuts_of(const detail::Condition& condition, Type type);

}  // namespace rangefold
