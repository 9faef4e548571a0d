#include "storage/page_allocator.hpp"

#include <limits>

#include "rangefold/error.hpp"

namespace rangefold::storage {

PageAllocator::PageAllocator(PageSet& reusable, std::uint64_t page_count)
    : reusable_(reusable), committed_pages_(page_count), page_count_(page_count) {
  reusable_.for_each_stretch([&](PageStretch stretch) { remember(stretch.first); });
}

PageStretch PageAllocator::take(std::uint64_t wanted) {
  const std::size_t classes = reusable_.size() > page_count_ / 16 ? class_pages.size() : 1;
  for (std::size_t stretch_class = 0; stretch_class < classes; ++stretch_class) {
    if (const PageStretch stretch = take_from_class(stretch_class, wanted)) return stretch;
  }
  const PageStretch stretch{page_count_, wanted - page_count_ % wanted};
  if (stretch.end() > std::numeric_limits<PageNumber>::max()) {
    throw Error(ErrorCode::io, "an index cannot pass 16 TiB: split the rows among several");
  }
  page_count_ = stretch.end();
  return stretch;
}

void PageAllocator::give_back(PageStretch stretch) {
  if (!stretch) return;
  reusable_.insert_stretch(stretch);
  while (page_count_ > committed_pages_ && reusable_.contains(page_count_ - 1)) {
    reusable_.erase_stretch({--page_count_, 1});
  }
  // With a short stretch that it joins, it may make a long one.
  std::uint64_t first = stretch.first;
  while (stretch.first - first < long_stretch_pages && reusable_.contains(first - 1)) --first;
  remember(first);
}

PageStretch PageAllocator::stretch_at(std::uint64_t first, std::uint64_t max_pages) const {
  return reusable_.contains(first) ? reusable_.next_stretch(first, first + max_pages) : PageStretch{};
}

PageStretch PageAllocator::take_from_class(std::size_t stretch_class, std::uint64_t wanted) {
  LowestFirst& starts = starts_[stretch_class];
  while (!starts.empty()) {
    const PageNumber first = starts.top();
    starts.pop();
    if (stretch_at(first, long_stretch_pages).count < class_pages[stretch_class]) {
      remember(first);
      continue;
    }
    const PageStretch stretch = stretch_at(first, wanted);
    reusable_.erase_stretch(stretch);
    remember(stretch.end());
    return stretch;
  }
  return {};
}

void PageAllocator::remember(std::uint64_t first) {
  const std::uint64_t length = stretch_at(first, long_stretch_pages).count;
  for (std::size_t stretch_class = 0; stretch_class < class_pages.size(); ++stretch_class) {
    if (length < class_pages[stretch_class]) continue;
    starts_[stretch_class].push(first);
    return;
  }
}

}  // namespace rangefold::storage
