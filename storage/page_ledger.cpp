#include "storage/page_ledger.hpp"

#include <algorithm>
#include <bit>

#include "rangefold/error.hpp"

namespace rangefold::storage {
namespace {

/// Once a transaction has written this much, the disk is kept busy, so that the sync has little to wait for.
constexpr std::uint64_t early_writeback_pages = 256;
constexpr std::uint64_t longest_set_aside_pages = 512;

}  // namespace

PageLedger::PageLedger(std::shared_ptr<const PageFile> file, std::uint64_t committed_pages,
                       std::function<FreeSpace()> load)
    : file_(std::move(file)),
      committed_pages_(committed_pages),
      load_(std::move(load)),
      file_pages_(committed_pages) {}

PageAllocator& PageLedger::allocator() {
  if (!allocator_) allocator_.emplace(free_space_.emplace(load_()).reusable(), committed_pages_);
  return *allocator_;
}

PageStretch PageLedger::reserve(std::uint64_t wanted) {
  const std::scoped_lock lock(mutex_);
  PageAllocator& pages = allocator();
  ++open_reservations_;  // First, so that a failure below cannot leak pages into a commit.
  const PageStretch stretch = pages.take(wanted);
  account_.own.insert_stretch(stretch);
  may_have_grown_ = may_have_grown_ || stretch.end() > committed_pages_;
  return stretch;
}

void PageLedger::write(PageStretch reserved, std::span<const PageBuffer> pages) {
  const PageStretch used{reserved.first, pages.size()};
  const PageStretch unused{used.end(), reserved.count - used.count};
  file_->file().write(used.first * page_bytes, std::as_bytes(pages));

  std::unique_lock lock(mutex_);
  account_.own.erase_stretch(unused);
  allocator().give_back(unused);
  --open_reservations_;
  file_pages_ = std::max(file_pages_, used.end());
  counts_.pages_written += used.count;
  if (used.first < committed_pages_)
    counts_.pages_reused += std::min(used.end(), committed_pages_) - used.first;
  const bool is_bulk =
      counts_.pages_written >= early_writeback_pages && used.count >= PageAllocator::long_stretch_pages;
  lock.unlock();

  if (is_bulk) file_->file().start_writeback(used.first * page_bytes, used.count * page_bytes);
}

Allotment PageLedger::set_aside(std::uint64_t pages) {
  const std::scoped_lock lock(mutex_);
  std::vector<PageStretch> stretches;
  for (std::uint64_t taken = 0; taken < pages;) {
    const PageStretch stretch =
        allocator().take(std::min(std::bit_ceil(pages - taken), longest_set_aside_pages));
    taken += stretch.count;
    append_stretch(stretches, stretch);
  }
  if (page_count() > file_pages_) {
    may_have_grown_ = true;
    file_->file().truncate(page_count() * page_bytes);
    file_pages_ = page_count();
  }
  return {std::move(stretches), page_count()};
}

void PageLedger::free(PageNumber number) {
  const std::scoped_lock lock(mutex_);
  allocator();
  if (!account_.free(number, number < committed_pages_ && !free_space_->reusable().contains(number)))
    file_->view(0).report_damage(number, "it is being freed, but is not in use");
}

void PageLedger::recycle() {
  const std::scoped_lock lock(mutex_);
  if (open_reservations_ != 0) {
    throw Error(ErrorCode::misuse, "a transaction cannot go on while some of its pages are unwritten");
  }
  account_.recyclable.for_each_stretch([&](PageStretch stretch) {
    account_.own.erase_stretch(stretch);
    allocator().give_back(stretch);
  });
  account_.recyclable = {};
}

Pages PageLedger::view() {
  const std::scoped_lock lock(mutex_);
  return file_->view(file_pages_);
}

void PageLedger::finish(std::uint64_t commit) {
  recycle();
  if (!free_space_) return;
  free_space_->add_waiting(commit, account_.replaced);
  if (file_pages_ > page_count()) file_->file().truncate(page_count() * page_bytes);
}

void PageLedger::roll_back() const {
  if (may_have_grown_) file_->file().truncate(committed_pages_ * page_bytes);
}

}  // namespace rangefold::storage
