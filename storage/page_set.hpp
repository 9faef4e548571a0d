#pragma once

#include <cstdint>
#include <limits>
#include <vector>

#include "storage/page.hpp"

namespace rangefold::storage {

/// A *stretch* is some pages in a row: [first, first + count).
struct PageStretch {
  std::uint64_t first = 0;
  std::uint64_t count = 0;

  [[nodiscard]] std::uint64_t end() const { return first + count; }
  explicit operator bool() const { return count != 0; }
  bool operator==(const PageStretch&) const = default;
};

/// Puts a stretch after the others, as part of the last if they touch.
inline void append_stretch(std::vector<PageStretch>& stretches, PageStretch stretch) {
  if (!stretches.empty() && stretches.back().end() == stretch.first) {
    stretches.back().count += stretch.count;
  } else {
    stretches.push_back(stretch);
  }
}

/// A set of page numbers, at one bit for each page up to the highest that it has held.
class PageSet {
 public:
  static constexpr std::uint64_t no_limit = std::numeric_limits<std::uint64_t>::max();

  /// False if it was there.
  bool insert(PageNumber number) { return insert_stretch({number, 1}); }
  /// False if any of them was there.
  bool insert_stretch(PageStretch stretch);
  void erase_stretch(PageStretch stretch);

  [[nodiscard]] bool contains(PageNumber number) const {
    return number / word_bits < words_.size() && (words_[number / word_bits] >> number % word_bits & 1) != 0;
  }
  [[nodiscard]] std::uint64_t size() const { return size_; }
  /// The first stretch of members within [from, limit), or an empty one.
  [[nodiscard]] PageStretch next_stretch(std::uint64_t from, std::uint64_t limit = no_limit) const;

  /// Calls `visit` with each stretch of members, lowest first.
  template <class Visit>
  void for_each_stretch(const Visit& visit) const {
    for (PageStretch stretch = next_stretch(0); stretch; stretch = next_stretch(stretch.end()))
      visit(stretch);
  }

 private:
  static constexpr std::uint64_t word_bits = 64;

  /// Sets or clears the stretch's bits, and returns how many that changed.
  std::uint64_t assign(PageStretch stretch, bool member);
  /// The first page in [from, limit) that is, or is not, a member; else `limit`.
  [[nodiscard]] std::uint64_t find(bool member, std::uint64_t from, std::uint64_t limit) const;

  std::vector<std::uint64_t> words_;
  std::uint64_t size_ = 0;
};

}  // namespace rangefold::storage
