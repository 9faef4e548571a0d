#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/wide_sum.hpp"
#include "kernels/word.hpp"

/// The SIMD loops. Each is compiled for several instruction sets, and the best is chosen at run time.
/// Start here. The folder also has what they work on: word.hpp and wide_sum.hpp.
namespace rangefold::kernels {

/// Kernels load whole vectors, so this many bytes past the end of an array must be readable.
inline constexpr std::size_t overread_bytes = 64;

struct LabelCounts {
  unsigned less;
  unsigned equal;
};

inline constexpr unsigned label_span = 128;

/// Compares labels[begin, end) with `label`. All `label_span` labels may be read, and all are below 128.
[[nodiscard]] LabelCounts count_labels(const std::uint8_t* labels, unsigned begin, unsigned end,
                                       std::uint8_t label);

/// Adds up values[i], doubles or 64-bit integers, for the i in [begin, end) whose label is below `label`.
/// `end` is at most 4096. Both arrays are read in whole groups of 8 entries.
[[nodiscard]] Tally sum_floats(const std::uint8_t* labels, const double* values, unsigned begin, unsigned end,
                               std::uint8_t label);
[[nodiscard]] Tally sum_integers(const std::uint8_t* labels, const std::int64_t* values, unsigned begin,
                                 unsigned end, std::uint8_t label);

/// Up to 1024 numbers of one byte or of two, in any order.
struct Heads {
  const std::byte* first;
  bool are_narrow = false;

  [[nodiscard]] Heads from(unsigned position) const {
    return {first + (are_narrow ? 1 : 2) * position, are_narrow};
  }
};

struct HeadCounts {
  std::uint16_t less;
  std::uint16_t equal;
  std::uint16_t equal_at;  ///< Meaningful if exactly one is equal.
};

/// Key search: compares the heads with `head`.
[[nodiscard]] HeadCounts count_heads(Heads heads, unsigned count, std::uint16_t head);
[[nodiscard]] std::uint16_t greatest_head(Heads heads, unsigned count);

/// Leaf filtering: clears bit i of `chosen` unless low <= heads[i] <= high. False only if no wide head that
/// stays equals either.
bool keep_heads(Heads heads, unsigned count, std::uint16_t low, std::uint16_t high, std::uint64_t* chosen);
[[nodiscard]] std::uint32_t add_chosen_heads(Heads heads, unsigned count, const std::uint64_t* chosen);

/// Adds `step` to marks[i] where heads[i] is above `head`, and says whether any equals it. Marks up to the
/// next multiple of 32 may change too.
[[nodiscard]] bool add_above_head(Heads heads, unsigned count, std::uint16_t head, std::uint16_t step,
                                  std::uint16_t* marks);
/// Adds the lesser of heads[i] and `most`, times `step` to marks[i], likewise.
void add_heads(Heads heads, unsigned count, std::uint16_t most, std::uint16_t step, std::uint16_t* marks);

[[nodiscard]] unsigned count_bits(const std::uint64_t* words, unsigned count);
/// Writes the positions of the set bits, and up to 8 numbers more. Returns how many there are.
[[nodiscard]] unsigned list_bits(const std::uint64_t* words, unsigned count, std::uint16_t* positions);

/// Word i is base + ((heads[i] << tail_bits | tail i) * factor << shift), or without `varies` just the base.
struct PackedWords {
  Heads heads;
  const std::byte* tails;
  const std::byte* end;  ///< Of the page. Nothing after it is read.
  Word base;
  bool varies;
  unsigned tail_bits;
  unsigned shift;
  Word factor = 1;  ///< Below 2^32.
  /// If not 0, the word is that of an integer below 2^51, and the float is that integer over this.
  double divisor = 0;
};

/// Writes the doubles or 64-bit integers that the words stand for, in whole groups of 8.
void decode_column(const PackedWords& words, unsigned count, bool as_floats, void* into);

/// Sets bit i if words[i] is at most `bound`, for up to 64 words.
[[nodiscard]] std::uint64_t words_at_most(const Word* words, unsigned count, Word bound);

}  // namespace rangefold::kernels
