#pragma once

#include <cstdint>
#include <optional>

#include "kernels/word.hpp"
#include "rangefold/schema.hpp"
#include "sort/spool.hpp"

namespace rangefold {

/// Each circular interval has a hidden third key, which says whether the row wraps round. One more
/// is RowShape::greatest_key.
inline constexpr unsigned max_stored_keys = max_keys + max_keys / 2 + 1;
inline constexpr unsigned max_row_words = max_stored_keys + 1 + max_values + 1;

/// What stands in a record for a missing value: zero, as an integer and as a float. It is also the code of
/// a missing text.
inline constexpr Word missing_value = sign_bit;

/// What stands for a missing number or time key. No float has this word, but the greatest integer has: a row
/// that holds that integer says so with the key's bit in a hidden key, RowShape::greatest_key.
inline constexpr Word missing_number = max_word;

/// Where things lie in a row's record: its keys, its id, its values, and a bit for each missing value.
struct RowShape {
  unsigned keys = 0;
  unsigned values = 0;
  std::uint32_t float_keys = 0;    ///< A bit a key.
  std::uint32_t float_values = 0;  ///< A bit a value.
  bool has_payload = false;
  std::uint32_t optional_numbers = 0;  ///< A bit for each number or time key that may be missing.
  /// The last hidden key, if an integer or time key may be missing. Nearly always it is 0 in every row.
  std::optional<unsigned> greatest_key = {};
  std::uint32_t time_keys = 0;  ///< A bit a key.
  /// Whether a leaf's stored sum of floats keeps what rounding takes. In format version 1 it does not.
  bool has_wide_sums = false;

  [[nodiscard]] unsigned id_word() const { return keys; }
  [[nodiscard]] unsigned value_word(unsigned value) const { return keys + 1 + value; }
  /// Exists only if there are values.
  [[nodiscard]] unsigned missing_word() const { return keys + 1 + values; }
  [[nodiscard]] unsigned width() const { return keys + 1 + values + (values > 0 ? 1 : 0); }
  [[nodiscard]] RecordFormat format() const { return {width(), has_payload}; }

  [[nodiscard]] bool key_is_float(unsigned key) const { return (float_keys >> key & 1) != 0; }
  [[nodiscard]] bool is_optional_number(unsigned key) const { return (optional_numbers >> key & 1) != 0; }
  [[nodiscard]] bool value_is_float(unsigned value) const { return (float_values >> value & 1) != 0; }
  [[nodiscard]] bool is_missing(const Word* record, unsigned value) const {
    return (record[missing_word()] >> value & 1) != 0;
  }
  /// Whether a record lacks a number or time key.
  [[nodiscard]] bool lacks_number(const Word* record, unsigned key) const {
    return is_optional_number(key) && record[key] == missing_number &&
           (!greatest_key || (record[*greatest_key] >> key & 1) == 0);
  }
};

}  // namespace rangefold
