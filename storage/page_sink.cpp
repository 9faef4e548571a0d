#include "storage/page_sink.hpp"

#include <algorithm>
#include <bit>

#include "storage/page_allocator.hpp"
#include "storage/page_file.hpp"

namespace rangefold::storage {
namespace {

/// 2 MiB: a write of this size and alignment can become one huge page of the kernel's cache.
constexpr std::uint64_t max_sink_pages = 512;

}  // namespace

PageSink::PageSink(PageSupply& supply, std::size_t buffer_bytes)
    : supply_(&supply),
      commit_(supply.commit_number()),
      max_stretch_pages_(std::bit_floor(std::clamp<std::uint64_t>(
          buffer_bytes / page_bytes, PageAllocator::long_stretch_pages, max_sink_pages))) {}

PageRef PageSink::write(const PageBuffer& page) {
  if (buffer_.size() == reserved_.count) {
    flush();
    // What is reserved and not used leaves a gap, so stretches grow with what this sink has shown that it
    // writes.
    const std::uint64_t wanted =
        std::clamp(std::bit_floor(pages_written_ / 2), PageAllocator::long_stretch_pages, max_stretch_pages_);
    buffer_.reserve(wanted);
    reserved_ = supply_->reserve(wanted);
  }
  const auto number = static_cast<PageNumber>(reserved_.first + buffer_.size());
  ++pages_written_;
  return seal_page(buffer_.emplace_back(page), number, commit_);
}

void PageSink::flush() {
  if (buffer_.empty()) return;
  supply_->write(reserved_, buffer_);
  reserved_ = {};
  buffer_.clear();
}

}  // namespace rangefold::storage
