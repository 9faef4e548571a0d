#pragma once

#include <array>
#include <cstdint>

#include "kernels/word.hpp"
#include "rangefold/schema.hpp"
#include "sort/spool.hpp"

namespace rangefold {

/// Each circular interval has a hidden third key, which says whether the row wraps round.
inline constexpr unsigned max_stored_keys = max_keys + max_keys / 2;
inline constexpr unsigned max_row_words = max_stored_keys + 1 + max_values + 1;

/// Where things lie in a row's record: its keys, its id, its values, and a bit for each missing value.
struct RowShape {
  unsigned keys = 0;
  unsigned values = 0;
  std::uint32_t float_keys = 0;    ///< A bit a key.
  std::uint32_t float_values = 0;  ///< A bit a value.
  bool has_text = false;

  [[nodiscard]] unsigned id_word() const { return keys; }
  [[nodiscard]] unsigned value_word(unsigned value) const { return keys + 1 + value; }
  /// Exists only if there are values.
  [[nodiscard]] unsigned missing_word() const { return keys + 1 + values; }
  [[nodiscard]] unsigned width() const { return keys + 1 + values + (values > 0 ? 1 : 0); }
  [[nodiscard]] RecordFormat format() const { return {width(), has_text}; }

  [[nodiscard]] bool key_is_float(unsigned key) const { return (float_keys >> key & 1) != 0; }
  [[nodiscard]] bool value_is_float(unsigned value) const { return (float_values >> value & 1) != 0; }
  [[nodiscard]] bool is_missing(const Word* record, unsigned value) const {
    return (record[missing_word()] >> value & 1) != 0;
  }
};

/// What stands in a record for a missing value: zero, as an integer and as a float.
inline constexpr Word missing_value = sign_bit;

/// A closed range in each key.
class KeyBox {
 public:
  /// A bit for each key whose range leaves something out.
  [[nodiscard]] std::uint32_t restricted() const { return restricted_; }
  [[nodiscard]] bool restricts(unsigned key) const { return (restricted_ >> key & 1) != 0; }
  [[nodiscard]] Word low(unsigned key) const { return restricts(key) ? ranges_[key].low : 0; }
  [[nodiscard]] Word high(unsigned key) const { return restricts(key) ? ranges_[key].high : max_word; }

  void set(unsigned key, Word low, Word high) {
    ranges_[key] = {low, high};
    restricted_ &= ~(1U << key);
    if (low != 0 || high != max_word) restricted_ |= 1U << key;
  }
  /// Returns false if nothing is left, and the box must then not be used.
  [[nodiscard]] bool narrow(unsigned key, Word to_low, Word to_high) {
    set(key, std::max(low(key), to_low), std::min(high(key), to_high));
    return low(key) <= high(key);
  }
  [[nodiscard]] bool holds(const Word* keys) const {
    bool inside = true;
    for_each_bit(restricted_,
                 [&](unsigned key) { inside &= low(key) <= keys[key] && keys[key] <= high(key); });
    return inside;
  }

  // Boxes are made and copied for every query, so only the restricted keys' ranges are touched.
  KeyBox() {}  // NOLINT(modernize-use-equals-default)
  KeyBox(const KeyBox& other) { *this = other; }
  KeyBox& operator=(const KeyBox& other) {  // NOLINT(bugprone-unhandled-self-assignment)
    restricted_ = other.restricted_;
    for_each_bit(restricted_, [&](unsigned key) { ranges_[key] = other.ranges_[key]; });
    return *this;
  }

 private:
  struct Range {
    Word low;
    Word high;
  };
  std::uint32_t restricted_ = 0;
  std::array<Range, max_stored_keys> ranges_;
};

}  // namespace rangefold
