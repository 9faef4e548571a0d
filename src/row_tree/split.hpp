#pragma once

#include <algorithm>
#include <bit>

#include "sort/sieve.hpp"

namespace rangefold {

/// One node of the binary tree: rows from `first` on, in the order of one word and then the id, go right.
struct Split {
  unsigned word = 0;
  SortKey first;
  /// A rule that does not split at medians is lopsided by nature, and a rebuild would not help. Such a split
  /// is left alone until its weight needs more than this many bits: at least twice what it was built with.
  unsigned slack_bits = 0;
  /// Below the top split of its node page.
  unsigned depth = 0;

  [[nodiscard]] bool sends_right(const Word* row, unsigned id_word) const {
    return is_at_least({row[word], row[id_word]}, first);
  }

  /// Bounded balance: each side holds at least a fifth.
  [[nodiscard]] bool is_strained(RowCount left, RowCount right) const {
    const RowCount rows = left + right;
    return 5 * std::min(left, right)<rows&& static_cast<unsigned>(std::bit_width(rows))> slack_bits;
  }
};

}  // namespace rangefold
