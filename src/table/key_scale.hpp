#pragma once

#include <algorithm>
#include <cmath>
#include <string_view>

#include "kernels/word.hpp"
#include "rangefold/cell.hpp"

namespace rangefold {

/// A place among the words of a key: 2w is the word w, and 2w + 1 lies between w and w + 1. So a bound that
/// no word stands for, such as 2.5 on an integer key, and a strict bound, are both exact.
using Cut = Int128;

inline constexpr Cut lowest_cut = -1;
inline constexpr Cut highest_cut = 2 * Cut{max_word} + 1;

[[nodiscard]] constexpr Cut cut_at(Word word) {
  return 2 * Cut{word};
}
[[nodiscard]] inline Cut cut_at(ExactNumber number, Type type) {
  const double nearest = number.nearest();
  const auto side_of = [](double rest) { return (rest > 0 ? 1 : 0) - (rest < 0 ? 1 : 0); };
  if (type == Type::floating) return cut_at(encode_float(nearest)) + side_of(number.rest());
  if (std::abs(nearest) < 0x1p53) [[likely]] {
    const auto whole = static_cast<std::int64_t>(nearest);
    return cut_at(encode_integer(whole)) + side_of((nearest - static_cast<double>(whole)) + number.rest());
  }
  if (std::abs(nearest) > 0x1p63) return nearest < 0 ? lowest_cut : highest_cut;
  return std::clamp(2 * (number.floor() + sign_bit) + side_of(number.fraction()), lowest_cut, highest_cut);
}

/// Both ends included.
struct CutRange {
  Cut low = lowest_cut;
  Cut high = highest_cut;

  [[nodiscard]] bool empty() const { return low > high; }
  /// The words in it. They exist if has_words().
  [[nodiscard]] bool has_words() const {
    return (low + 1) >> 1 <= high >> 1 && low < highest_cut && high >= 0;
  }
  [[nodiscard]] Word first_word() const { return low < 0 ? 0 : static_cast<Word>((low + 1) >> 1); }
  [[nodiscard]] Word last_word() const { return static_cast<Word>(high >> 1); }
};

[[nodiscard]] inline Cell cell_of(Word word, Type type) {
  if (type == Type::floating) return decode_float(word);
  if (type == Type::time) return Time(std::chrono::microseconds(decode_integer(word)));
  return decode_integer(word);
}

/// The number that a word stands for, exactly.
[[nodiscard]] inline ExactNumber number_of(Word word, Type type) {
  return type == Type::floating ? ExactNumber(decode_float(word)) : ExactNumber(decode_integer(word));
}

/// Refuses NaN, and a bound of another kind than the key: number, time or text. An infinity fits any.
void require_bound_fits(std::string_view key, Type type, Bound bound);

}  // namespace rangefold
