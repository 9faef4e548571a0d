#pragma once

#include <array>

#include "pages/page_kind.hpp"

namespace rangefold {

/// Collects what several searches will read next, and then starts all the loads together.
///
/// The first touch of a page usually misses the TLB, and the processor looks only a few hundred instructions
/// past such a miss. So the pages are touched in one tight loop, where their walks overlap.
class Prefetcher {
 public:
  explicit Prefetcher(const Pages& pages) : pages_(pages) {}

  [[nodiscard]] const Pages& pages() const { return pages_; }

  /// Asks for `bytes` from `offset` on, and for what Pages::read will look up.
  void add(PageRef page, std::size_t offset, std::size_t bytes = 1) {
    if (size_ == wishes_.size()) start();
    __builtin_prefetch(pages_.verified_entry(page.number));
    wishes_[size_++] = {pages_.address(page.number) + offset, bytes};
  }

  void start() {
    for (std::size_t at = 0; at < size_; ++at) __builtin_prefetch(wishes_[at].from);
    for (std::size_t at = 0; at < size_; ++at) {
      const Wish wish = wishes_[at];
      if (wish.bytes > cache_line_bytes)
        prefetch(wish.from + cache_line_bytes, wish.bytes - cache_line_bytes);
    }
    size_ = 0;
  }

 private:
  struct Wish {
    const std::byte* from;
    std::size_t bytes;
  };

  const Pages& pages_;
  std::array<Wish, 192> wishes_;
  std::size_t size_ = 0;
};

}  // namespace rangefold
