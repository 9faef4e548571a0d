#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <span>

#include "storage/free_space.hpp"
#include "storage/page_allocator.hpp"
#include "storage/page_file.hpp"
#include "storage/write_transaction.hpp"

namespace rangefold::storage {

/// What one transaction does to one page file. It never writes over a page that any reader may need.
class PageLedger {
 public:
  /// `load` is called when a page is first written or freed, which a small commit never does.
  PageLedger(std::shared_ptr<const PageFile> file, std::uint64_t committed_pages,
             std::function<FreeSpace()> load);

  [[nodiscard]] const std::shared_ptr<const PageFile>& file() const { return file_; }

  // These are safe from many threads.

  /// From 1 to `wanted` pages, a power of two, to be handed to write().
  [[nodiscard]] PageStretch reserve(std::uint64_t wanted);
  /// Writes the first pages of a reserved stretch, and takes back the rest.
  void write(PageStretch reserved, std::span<const PageBuffer> pages);
  [[nodiscard]] Allotment set_aside(std::uint64_t pages);
  void free(PageNumber number);
  void recycle();
  [[nodiscard]] Pages view();

  // These end the work, on one thread.

  /// Books the freed pages to `commit`, and cuts off an unused end. Throws if a sink was not flushed.
  void finish(std::uint64_t commit);
  /// Null if no page was written or freed.
  [[nodiscard]] FreeSpace* free_space() { return free_space_ ? &*free_space_ : nullptr; }
  [[nodiscard]] std::uint64_t page_count() const {
    return allocator_ ? allocator_->page_count() : committed_pages_;
  }
  [[nodiscard]] std::uint64_t pages_freed() const { return account_.replaced.size(); }
  [[nodiscard]] WriteCounts counts() const { return counts_; }
  /// Gives back what was added to the end of the file. Only if the commit has certainly not been made.
  void roll_back() const;

 private:
  PageAllocator& allocator();

  const std::shared_ptr<const PageFile> file_;
  const std::uint64_t committed_pages_;
  const std::function<FreeSpace()> load_;

  std::mutex mutex_;
  std::optional<FreeSpace> free_space_;
  std::optional<PageAllocator> allocator_;
  PageAccount account_;
  std::uint64_t open_reservations_ = 0;
  std::uint64_t file_pages_;
  bool may_have_grown_ = false;
  WriteCounts counts_;
};

}  // namespace rangefold::storage
