#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <utility>

#include "storage/file.hpp"

namespace rangefold::storage {

/// For each page of a mapping, the checksum that it was last found to have. Pages share slots in a very large
/// file.
class VerifiedPages {
 public:
  VerifiedPages(const File& file, std::uint64_t pages);
  VerifiedPages(VerifiedPages&& other) noexcept
      : size_(other.size_), slots_(std::exchange(other.slots_, nullptr)) {}
  VerifiedPages& operator=(VerifiedPages&&) = delete;
  ~VerifiedPages();

  [[nodiscard]] std::atomic<std::uint32_t>* slots() const { return slots_; }
  void learn_from(const VerifiedPages& smaller) const;

 private:
  std::size_t size_;
  std::atomic<std::uint32_t>* slots_ = nullptr;
};

}  // namespace rangefold::storage
