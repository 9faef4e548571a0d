#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "storage/page.hpp"

namespace rangefold::storage {

class PageFile;

/// Reads the pages of one commit, or of one write transaction. A view: it is valid, and so are the pointers
/// that it returns, as long as whatever gave it out. Safe from many threads.
class Pages {
 public:
  Pages() = default;
  /// `verified` has a slot for each page, up to verified_mask: the checksum that it was last found to have.
  Pages(const PageFile& file, const std::byte* base, std::uint64_t count,
        std::atomic<std::uint32_t>* verified);

  /// The page's bytes, verified against `ref` on first touch. Throws ErrorCode::damaged.
  [[nodiscard]] const std::byte* read(PageRef ref) const {
    if (!is_verified(ref)) [[unlikely]]
      verify(ref);
    return address(ref.number);
  }
  /// Whether read() has met this page, which is then likely to be in memory.
  [[nodiscard]] bool is_verified(PageRef ref) const {
    return ref.number < count_ && ref.checksum != 0 &&
           verified_[ref.number & verified_mask].load(std::memory_order_relaxed) == ref.checksum;
  }
  /// Where a page would lie, unchecked: not to be read.
  [[nodiscard]] const std::byte* address(PageNumber number) const { return base_ + number * page_bytes; }
  /// Starts loading what read() will look up, and returns the page's address, to prefetch from.
  const std::byte* expect(PageRef ref) const {
    __builtin_prefetch(verified_ + (ref.number & verified_mask));
    return address(ref.number);
  }

  /// Verifies the page even if it was met before.
  void verify(PageRef ref) const;
  /// A reference to whatever lies at `number` if that matches its own checksum, else null. For salvage.
  [[nodiscard]] PageRef identify(PageNumber number) const;
  /// Whether some page of this file has had to wait for the disk.
  [[nodiscard]] bool is_cold() const {
    return is_cold_ != nullptr && is_cold_->load(std::memory_order_relaxed);
  }
  /// Asks the kernel to start reading those of the pages that were not met before. That takes longer than
  /// finding them in its cache, so it does nothing until the file is cold.
  void read_ahead(std::span<const PageRef> refs) const;
  [[nodiscard]] std::uint64_t count() const { return count_; }

  /// Throws ErrorCode::damaged, naming the file, the page, the fault and the next step.
  [[noreturn]] void report_damage(PageNumber number, std::string_view fault) const;

  static constexpr std::size_t verified_mask = (std::size_t{1} << 20) - 1;

 private:
  const PageFile* file_ = nullptr;
  const std::byte* base_ = nullptr;
  std::uint64_t count_ = 0;
  std::atomic<std::uint32_t>* verified_ = nullptr;
  std::atomic<bool>* is_cold_ = nullptr;
};

}  // namespace rangefold::storage
