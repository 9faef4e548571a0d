#include "storage/page_allocator.hpp"

#include <limits>

#include "rangefold/error.hpp"

namespace rangefold::storage {

PageAllocator::PageAllocator(PageSet& reusable, std::uint64_t page_count)
    : reusable_(reusable), committed_pages_(page_count), page_count_(page_count) {
  reusable_.for_each_run([&](PageRun run) { remember(run.first); });
}

PageRun PageAllocator::take(std::uint64_t wanted) {
  const std::size_t classes = reusable_.size() > page_count_ / 8 ? class_pages.size() : 1;
  for (std::size_t run_class = 0; run_class < classes; ++run_class) {
    if (const PageRun run = take_from_class(run_class, wanted)) return run;
  }
  const PageRun run{page_count_, wanted - page_count_ % wanted};
  if (run.end() > std::numeric_limits<PageNumber>::max()) {
    throw Error(ErrorCode::io, "an index cannot pass 16 TiB: split the rows among several");
  }
  page_count_ = run.end();
  return run;
}

void PageAllocator::give_back(PageRun run) {
  if (!run) return;
  reusable_.insert_run(run);
  while (page_count_ > committed_pages_ && reusable_.contains(page_count_ - 1)) {
    reusable_.erase_run({--page_count_, 1});
  }
  // With a short run that it joins, it may make a long one.
  std::uint64_t first = run.first;
  while (run.first - first < long_run_pages && reusable_.contains(first - 1)) --first;
  remember(first);
}

PageRun PageAllocator::run_at(std::uint64_t first, std::uint64_t max_pages) const {
  return reusable_.contains(first) ? reusable_.next_run(first, first + max_pages) : PageRun{};
}

PageRun PageAllocator::take_from_class(std::size_t run_class, std::uint64_t wanted) {
  LowestFirst& starts = starts_[run_class];
  while (!starts.empty()) {
    const PageNumber first = starts.top();
    starts.pop();
    if (run_at(first, long_run_pages).count < class_pages[run_class]) {
      remember(first);
      continue;
    }
    const PageRun run = run_at(first, wanted);
    reusable_.erase_run(run);
    remember(run.end());
    return run;
  }
  return {};
}

void PageAllocator::remember(std::uint64_t first) {
  const std::uint64_t length = run_at(first, long_run_pages).count;
  for (std::size_t run_class = 0; run_class < class_pages.size(); ++run_class) {
    if (length < class_pages[run_class]) continue;
    starts_[run_class].push(first);
    return;
  }
}

}  // namespace rangefold::storage
