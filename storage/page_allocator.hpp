#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <queue>
#include <vector>

#include "storage/page_set.hpp"

namespace rangefold::storage {

/// Chooses where pages go: in the lowest long stretch of reusable pages, else at the end of the file.
/// Scattered writes cost several times more, so short stretches are taken only once a sixteenth of the file
/// is reusable. That is before trim_page_file() would punch them out, which costs more still.
class PageAllocator {
 public:
  static constexpr std::uint64_t long_stretch_pages = 16;

  /// Takes pages out of `reusable` and puts them back, and must be the only one to do so.
  PageAllocator(PageSet& reusable, std::uint64_t page_count);

  /// From 1 to `wanted` pages, which is a power of two. At the end of the file, the stretch stops at a
  /// multiple of `wanted`, so that bulk writes are aligned.
  [[nodiscard]] PageStretch take(std::uint64_t wanted);
  void give_back(PageStretch stretch);

  /// Never below what it was at first.
  [[nodiscard]] std::uint64_t page_count() const { return page_count_; }

 private:
  /// The least length of each class of stretches.
  static constexpr std::array<std::uint64_t, 3> class_pages = {long_stretch_pages, 4, 1};
  using LowestFirst = std::priority_queue<PageNumber, std::vector<PageNumber>, std::greater<>>;

  [[nodiscard]] PageStretch stretch_at(std::uint64_t first, std::uint64_t max_pages) const;
  [[nodiscard]] PageStretch take_from_class(std::size_t stretch_class, std::uint64_t wanted);
  void remember(std::uint64_t first);

  PageSet& reusable_;
  const std::uint64_t committed_pages_;
  std::uint64_t page_count_;
  /// Where stretches begin, by class. These are hints: the stretch is measured again when it is wanted.
  std::array<LowestFirst, class_pages.size()> starts_;
};

}  // namespace rangefold::storage
