#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <map>
#include <mutex>
#include <set>
#include <span>
#include <utility>

#include "storage/file.hpp"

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
  using Gaps = std::map<std::uint64_t, std::uint64_t>;

  std::uint64_t allocate(std::uint64_t size_bytes);
  void add_gap(std::uint64_t begin, std::uint64_t end);
  void remove_gap(Gaps::iterator gap);

  File file_;
  std::mutex mutex_;
  std::uint64_t end_ = 0;
  Gaps gaps_;                                                       ///< From begin to end. No two touch.
  std::set<std::pair<std::uint64_t, std::uint64_t>> gaps_by_size_;  ///< Size and begin.
};

}  // namespace rangefold::storage
