#pragma once

#include <memory>
#include <span>
#include <vector>

#include "dictionary/dictionary.hpp"
#include "rangefold/box.hpp"
#include "table/key_scale.hpp"
#include "table/table.hpp"

namespace rangefold {

/// What the words of one commit's keys stand for.
struct KeyMeanings {
  /// Without them, conditions on text are left out.
  const Pages* pages = nullptr;
  std::span<const Dictionary> dictionaries = {};
  /// Whether some row may hold the integer whose word is missing_number.
  bool has_greatest = true;
};

/// A user's box as boxes of keys that share no row: one as a rule, none if nothing can match, and several for
/// circular sides. A stored box is a point in twice the dimensions (Bu and Nickerson), so each relation is a
/// box too. The boxes borrow their lists from the region and its copies.
class Region {
 public:
  /// `needed` has a bit for each number or time key that a row must have, besides those that ranges name.
  Region(const Table& table, const Box& box, const KeyMeanings& meanings, std::uint32_t needed = 0);

  [[nodiscard]] std::span<const KeyBox> boxes() const {
    return is_plain_ ? std::span(&plain_, is_empty_ ? 0 : 1) : std::span(boxes_);
  }
  /// The boxes' rows that lie in a range of one key.
  [[nodiscard]] Region narrowed(unsigned key, Word low, Word high) const;

 private:
  void add_relation(const IntervalKeys& keys, CutRange asked, Relation relation);
  /// With all that the box says of one key, where a range does not cover that.
  void add_numbers(const Table& table, const Box& box, const KeyMeanings& meanings, unsigned key,
                   bool is_needed);
  void add_texts(const Table& table, const Box& box, const KeyMeanings& meanings, unsigned key);
  void add_list(unsigned key, KeyList list);
  void add_circles(const Table& table, const Box& box);
  void narrow(unsigned key, CutRange range);

  KeyBox plain_;
  bool is_empty_ = false;
  bool is_plain_ = true;
  std::vector<KeyBox> boxes_;
  std::shared_ptr<KeyLists> lists_;
};

void require_same_schema(const Table& table, const Box& box);

/// A condition's bounds. For a range that wraps round, `low` is above `high`.
[[nodiscard]] CutRange cuts_of(const detail::Condition& condition, Type type);

}  // namespace rangefold
