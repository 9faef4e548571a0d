#include "storage/draft.hpp"

#include <algorithm>
#include <thread>

#include "storage/page_file.hpp"

namespace rangefold::storage {

namespace {
constexpr std::uint64_t least_refill_pages = 512;
}

Draft::Draft(std::shared_ptr<const PageFile> file, std::uint64_t commit, const Allotment& first,
             Refill refill)
    : file_(std::move(file)),
      output_(file_->file().path(), File::Access::write),
      commit_(commit),
      refill_(std::move(refill)) {
  add(first);
}

void Draft::add(const Allotment& allotment) {
  const std::scoped_lock lock(mutex_);
  page_count_ = std::max(page_count_, allotment.page_count);
  for (const PageStretch stretch : allotment.stretches) {
    account_.own.insert_stretch(stretch);
    unused_.push_back(stretch);
  }
}

PageStretch Draft::reserve(std::uint64_t wanted) {
  for (;;) {
    if (const PageStretch stretch = take(wanted)) return stretch;
    const std::unique_lock turn(refill_mutex_, std::try_to_lock);
    if (!turn) {
      refill_.waiting();
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
      continue;
    }
    add(refill_.commit(std::max(account_.own.size() / 4, std::min(account_.own.size(), least_refill_pages))));
  }
}

PageStretch Draft::take(std::uint64_t wanted) {
  const std::scoped_lock lock(mutex_);
  if (unused_.empty()) return {};
  PageStretch& rest = unused_.front();
  // A long stretch is cut at multiples of `wanted`, so that bulk writes are aligned.
  const PageStretch stretch{rest.first, rest.count <= wanted ? rest.count : wanted - rest.first % wanted};
  rest = {stretch.end(), rest.count - stretch.count};
  if (!rest) unused_.pop_front();
  return stretch;
}

void Draft::write(PageStretch reserved, std::span<const PageBuffer> pages) {
  output_.write(reserved.first * page_bytes, std::as_bytes(pages));
  // Otherwise the next commit's sync would have to write all of it.
  output_.start_writeback(reserved.first * page_bytes, pages.size_bytes());
  const std::scoped_lock lock(mutex_);
  pages_written_ += pages.size();
  if (pages.size() < reserved.count)
    unused_.push_front({reserved.first + pages.size(), reserved.count - pages.size()});
}

Pages Draft::pages() {
  const std::scoped_lock lock(mutex_);
  return file_->view(page_count_);
}

void Draft::free(PageRef ref) {
  const std::scoped_lock lock(mutex_);
  if (!account_.free(ref.number, ref.number < page_count_))
    file_->view(0).report_damage(ref.number, "it is being freed, but is not in use");
}

void Draft::recycle() {
  const std::scoped_lock lock(mutex_);
  account_.recyclable.for_each_stretch([&](PageStretch stretch) { unused_.push_back(stretch); });
  account_.recyclable = {};
}

std::vector<PageStretch> Draft::finish() {
  output_.sync();
  recycle();
  for (const PageStretch stretch : unused_) account_.replaced.insert_stretch(stretch);
  std::vector<PageStretch> left;
  account_.replaced.for_each_stretch([&](PageStretch stretch) { left.push_back(stretch); });
  return left;
}

}  // namespace rangefold::storage
