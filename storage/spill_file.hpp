#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <mutex>
#include <span>

#include "storage/file.hpp"
#include "storage/page_set.hpp"

namespace rangefold::storage {

struct SpillBlock {
  std::uint64_t offset = 0;
  std::uint32_t stored_bytes = 0;
  std::uint32_t size_bytes = 0;
};

/// Scratch space on disk: compressed, checksummed blocks in a file that has no name, and so never outlives
/// the process. Safe from many threads.
class SpillFile {
 public:
  explicit SpillFile(const std::filesystem::path& folder);

  /// Suits blocks of 16 KiB to 256 KiB, and takes up to 1 GiB.
  [[nodiscard]] SpillBlock write(std::span<const std::byte> bytes);
  /// Fills the first `block.size_bytes` of `into`.
  void read(SpillBlock block, std::span<std::byte> into) const;
  /// Later blocks take its place, or the file system gets it back.
  void release(SpillBlock block) noexcept;

  [[nodiscard]] std::uint64_t disk_bytes() const { return file_.status().disk_bytes; }

 private:
  /// Returns the first page.
  std::uint64_t allocate(std::uint64_t pages);

  File file_;
  std::mutex mutex_;
  std::uint64_t end_ = 0;
  PageSet free_;
  std::uint64_t search_from_ = 0;
};

}  // namespace rangefold::storage
