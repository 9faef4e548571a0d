#pragma once

#include <array>
#include <optional>

#include "pages/row_shape.hpp"
#include "pages/word_set.hpp"
#include "rangefold/box.hpp"

namespace rangefold {

/// What a box asks of one key, where a range cannot say it.
struct KeyList {
  WordSet words;
  /// If `words` has missing_number but only one of its two meanings is asked for: the hidden key that tells
  /// them apart, and what the key's bit must be there.
  std::optional<unsigned> greatest_key = {};
  bool wants_greatest = false;

  /// Of rows whose key lies in [low, high].
  [[nodiscard]] Placement place(Word low, Word high) const {
    const std::span<const WordRange> met = words.meeting(low, high);
    if (met.empty()) return Placement::outside;
    const bool is_covered = met[0].low <= low && high <= met[0].high;
    return is_covered && (!greatest_key || high != missing_number) ? Placement::inside : Placement::crossing;
  }
};

using KeyLists = std::array<KeyList, max_keys>;

class HiddenRows;

/// A closed range in each key, and for some keys a list that narrows it further. It may hide single rows too.
class KeyBox {
 public:
  /// A bit for each key whose range or list leaves something out.
  [[nodiscard]] std::uint32_t restricted() const { return ranged_ | listed_; }
  [[nodiscard]] bool restricts(unsigned key) const { return (restricted() >> key & 1) != 0; }
  [[nodiscard]] Word low(unsigned key) const { return (ranged_ >> key & 1) != 0 ? ranges_[key].low : 0; }
  [[nodiscard]] Word high(unsigned key) const {
    return (ranged_ >> key & 1) != 0 ? ranges_[key].high : max_word;
  }
  /// A bit for each key with a range, and for each with a list.
  [[nodiscard]] std::uint32_t ranged() const { return ranged_; }
  [[nodiscard]] std::uint32_t listed() const { return listed_; }
  [[nodiscard]] const KeyList& list(unsigned key) const { return (*lists_)[key]; }

  void set(unsigned key, Word low, Word high) {
    ranges_[key] = {low, high};
    ranged_ &= ~(1U << key);
    if (low != 0 || high != max_word) ranged_ |= 1U << key;
  }
  /// Returns false if nothing is left, and the box must then not be used.
  [[nodiscard]] bool narrow(unsigned key, Word to_low, Word to_high) {
    set(key, std::max(low(key), to_low), std::min(high(key), to_high));
    return low(key) <= high(key);
  }
  /// The lists are borrowed, by this box and by its copies.
  void add_list(unsigned key, const KeyLists& lists) {
    lists_ = &lists;
    listed_ |= 1U << key;
  }
  void drop_list(unsigned key) { listed_ &= ~(1U << key); }

  /// They are borrowed too. Only searches of row trees heed them.
  void hide(const HiddenRows* rows) { hidden_ = rows; }
  [[nodiscard]] const HiddenRows* hidden() const { return hidden_; }

  /// Of rows whose key lies in [from, to], by that key alone.
  [[nodiscard]] Placement place(unsigned key, Word from, Word to) const {
    if (to < low(key) || from > high(key)) return Placement::outside;
    const Placement by_range = low(key) <= from && to <= high(key) ? Placement::inside : Placement::crossing;
    return (listed_ >> key & 1) == 0 ? by_range : std::min(by_range, list(key).place(from, to));
  }
  [[nodiscard]] bool holds(const Word* keys) const {
    bool inside = true;
    for_each_bit(restricted(), [&](unsigned key) {
      const Placement placement = place(key, keys[key], keys[key]);
      // One word crosses only if it has two meanings.
      inside &= placement == Placement::crossing
                    ? (keys[*list(key).greatest_key] >> key & 1) == Word{list(key).wants_greatest}
                    : placement == Placement::inside;
    });
    return inside;
  }

  // Boxes are made and copied for every query, so only the restricted keys' ranges are touched.
  KeyBox() {}  // NOLINT(modernize-use-equals-default)
  KeyBox(const KeyBox& other) { *this = other; }
  KeyBox& operator=(const KeyBox& other) {  // NOLINT(bugprone-unhandled-self-assignment)
    ranged_ = other.ranged_;
    listed_ = other.listed_;
    lists_ = other.lists_;
    hidden_ = other.hidden_;
    for_each_bit(ranged_, [&](unsigned key) { ranges_[key] = other.ranges_[key]; });
    return *this;
  }

 private:
  std::uint32_t ranged_ = 0;
  std::uint32_t listed_ = 0;
  const KeyLists* lists_ = nullptr;
  const HiddenRows* hidden_ = nullptr;
  std::array<WordRange, max_stored_keys> ranges_;
};

}  // namespace rangefold
