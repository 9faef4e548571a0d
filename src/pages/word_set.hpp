#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "kernels/word.hpp"

namespace rangefold {

/// Both ends included.
struct WordRange {
  Word low;
  Word high;

  bool operator==(const WordRange&) const = default;
};

/// Some words, as ascending ranges that neither overlap nor touch.
class WordSet {
 public:
  WordSet() = default;
  /// From ranges in any order.
  explicit WordSet(std::vector<WordRange> ranges);
  WordSet(Word low, Word high) : ranges_{{low, high}} {}

  [[nodiscard]] std::span<const WordRange> ranges() const { return ranges_; }
  [[nodiscard]] bool empty() const { return ranges_.empty(); }
  /// The ranges that share a word with [low, high].
  [[nodiscard]] std::span<const WordRange> meeting(Word low, Word high) const {
    const auto first = std::ranges::lower_bound(ranges_, low, {}, &WordRange::high);
    return {first, std::ranges::upper_bound(first, ranges_.end(), high, {}, &WordRange::low)};
  }
  [[nodiscard]] bool holds(Word word) const { return !meeting(word, word).empty(); }

  [[nodiscard]] WordSet complement() const;
  [[nodiscard]] WordSet intersection(const WordSet& other) const;
  /// Adds a word that is below all others, or above them.
  void add_outermost(Word word);

 private:
  std::vector<WordRange> ranges_;
};

}  // namespace rangefold
