#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/wide_sum.hpp"
#include "kernels/word.hpp"

/// The SIMD loops. Each is compiled for several instruction sets, and the best is chosen at run time.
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

struct HeadCounts {
  std::uint16_t less;
  std::uint16_t equal;
  std::uint16_t equal_at;  ///< Meaningful if exactly one is equal.
};

/// Key search: compares up to 1024 heads, in any order, with `head`.
[[nodiscard]] HeadCounts count_heads(const std::uint16_t* heads, unsigned count, std::uint16_t head);

/// Leaf filtering: sets bit i of `within` if low <= heads[i] <= high, and of `on_edge` if it equals either.
/// Bits from `count` to the end of its word are unspecified.
void match_heads(const std::uint16_t* heads, unsigned count, std::uint16_t low, std::uint16_t high,
                 std::uint64_t* within, std::uint64_t* on_edge);

/// Adds `step` to marks[i] where heads[i] is above `head`, and says whether any equals it. Marks up to the
/// next multiple of 32 may change too.
[[nodiscard]] bool add_above_head(const std::uint16_t* heads, unsigned count, std::uint16_t head,
                                  std::uint16_t step, std::uint16_t* marks);

/// Word i is base + ((heads[i] << tail_bits | tail i) << shift), or without `varies` just the base.
struct PackedWords {
  const std::uint16_t* heads;
  const std::byte* tails;
  const std::byte* end;  ///< Of the page. Nothing after it is read.
  Word base;
  bool varies;
  unsigned tail_bits;
  unsigned shift;
};

/// Writes the doubles or 64-bit integers that the words stand for, in whole groups of 8.
void decode_column(const PackedWords& words, unsigned count, bool as_floats, void* into);

/// Sets bit i if words[i] is at most `bound`, for up to 64 words.
[[nodiscard]] std::uint64_t words_at_most(const Word* words, unsigned count, Word bound);

}  // namespace rangefold::kernels
