#pragma once

#include <bit>
#include <cstdint>
#include <limits>

namespace rangefold {

/// Keys, ids and values are mapped at the door to words that compare as they do, so that one code path
/// serves every type.
using Word = std::uint64_t;
using RowCount = std::uint64_t;

inline constexpr Word max_word = std::numeric_limits<Word>::max();
inline constexpr Word sign_bit = Word{1} << 63;

[[nodiscard]] constexpr Word encode_integer(std::int64_t integer) {
  return static_cast<Word>(integer) ^ sign_bit;
}
[[nodiscard]] constexpr std::int64_t decode_integer(Word word) {
  return static_cast<std::int64_t>(word ^ sign_bit);
}

/// Negative floats mirror the positive ones, so both zeros are one word and neighbours differ by one.
[[nodiscard]] constexpr Word encode_float(double number) {
  const auto bits = std::bit_cast<Word>(number);
  return (bits & sign_bit) != 0 ? 0 - bits : bits | sign_bit;
}
[[nodiscard]] constexpr double decode_float(Word word) {
  return std::bit_cast<double>((word & sign_bit) != 0 ? word ^ sign_bit : 0 - word);
}

/// The number that a word stands for, rounded to a double.
[[nodiscard]] constexpr double approximate(Word word, bool is_float) {
  return is_float ? decode_float(word) : static_cast<double>(decode_integer(word));
}

/// The last of `count` ascending words that is at most `bound`, or the first if none is.
[[nodiscard]] inline unsigned last_at_most(const Word* words, unsigned count, Word bound) {
  unsigned first = 0;
  while (count > 1) {
    const unsigned half = count / 2;
    first += words[first + half] <= bound ? half : 0;
    count -= half;
  }
  return first;
}

/// Calls `visit` with the position of each set bit, lowest first.
template <class Visit>
void for_each_bit(std::uint64_t bits, Visit&& visit) {
  for (; bits != 0; bits &= bits - 1) visit(static_cast<unsigned>(std::countr_zero(bits)));
}

/// A mask of the lowest `count` bits, or of all 64. It takes no branch.
[[nodiscard]] constexpr std::uint64_t low_bits(unsigned count) {
  return (static_cast<Word>(count < 64) << count % 64) - 1;
}

}  // namespace rangefold
