#include "pages/word_set.hpp"

namespace rangefold {

WordSet::WordSet(std::vector<WordRange> ranges) : ranges_(std::move(ranges)) {
  std::ranges::sort(ranges_, {}, &WordRange::low);
  std::size_t kept = 0;
  for (const WordRange range : ranges_) {
    if (kept > 0 && (range.low == 0 || range.low - 1 <= ranges_[kept - 1].high)) {
      ranges_[kept - 1].high = std::max(ranges_[kept - 1].high, range.high);
    } else {
      ranges_[kept++] = range;
    }
  }
  ranges_.resize(kept);
}

WordSet WordSet::complement() const {
  WordSet rest;
  Word next = 0;
  for (const WordRange range : ranges_) {
    if (range.low > 0) rest.ranges_.push_back({next, range.low - 1});
    next = range.high + 1;
  }
  if (empty() || ranges_.back().high < max_word) rest.ranges_.push_back({next, max_word});
  return rest;
}

WordSet WordSet::intersection(const WordSet& other) const {
  WordSet both;
  for (const WordRange own : ranges_) {
    for (const WordRange theirs : other.meeting(own.low, own.high))
      both.ranges_.push_back({std::max(own.low, theirs.low), std::min(own.high, theirs.high)});
  }
  return both;
}

void WordSet::add_outermost(Word word) {
  if (holds(word)) return;
  if (!empty() && word < ranges_.front().low) {
    if (word + 1 == ranges_.front().low) return void(--ranges_.front().low);
    ranges_.insert(ranges_.begin(), {word, word});
  } else if (!empty() && word - 1 == ranges_.back().high) {
    ++ranges_.back().high;
  } else {
    ranges_.push_back({word, word});
  }
}

}  // namespace rangefold
