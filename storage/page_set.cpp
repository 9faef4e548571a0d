#include "storage/page_set.hpp"

#include <algorithm>
#include <bit>

namespace rangefold::storage {

bool PageSet::insert_stretch(PageStretch stretch) {
  const std::uint64_t words_needed = (stretch.end() + word_bits - 1) / word_bits;
  if (words_.size() < words_needed) words_.resize(words_needed);
  const std::uint64_t added = assign(stretch, true);
  size_ += added;
  return added == stretch.count;
}

void PageSet::erase_stretch(PageStretch stretch) {
  size_ -= assign(stretch, false);
}

PageStretch PageSet::next_stretch(std::uint64_t from, std::uint64_t limit) const {
  limit = std::min(limit, words_.size() * word_bits);
  const std::uint64_t first = find(true, from, limit);
  return {first, find(false, first, limit) - first};
}

std::uint64_t PageSet::assign(PageStretch stretch, bool member) {
  const std::uint64_t end = std::min(stretch.end(), words_.size() * word_bits);
  std::uint64_t changed = 0;
  for (std::uint64_t page = stretch.first; page < end;) {
    const std::uint64_t length = std::min(word_bits - page % word_bits, end - page);
    const std::uint64_t mask = ~std::uint64_t{0} >> (word_bits - length) << page % word_bits;
    std::uint64_t& word = words_[page / word_bits];
    const std::uint64_t flipped = mask & (member ? ~word : word);
    word ^= flipped;
    changed += std::popcount(flipped);
    page += length;
  }
  return changed;
}

std::uint64_t PageSet::find(bool member, std::uint64_t from, std::uint64_t limit) const {
  for (std::uint64_t page = from; page < limit; page += word_bits - page % word_bits) {
    const std::uint64_t word = words_[page / word_bits];
    const std::uint64_t matches = (member ? word : ~word) >> page % word_bits;
    if (matches != 0) return std::min(limit, page + std::countr_zero(matches));
  }
  return limit;
}

}  // namespace rangefold::storage
