#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <utility>

#include "storage/file.hpp"

namespace rangefold::storage {

/// For each page of a mapping, the checksum that it was last found to have. Pages share slots in a very large
/// file.
class VerifiedTable {
 public:
  VerifiedTable(const File& file, std::uint64_t pages);
  VerifiedTable(VerifiedTable&& other) noexcept
      : size_(other.size_), slots_(std::exchange(other.slots_, nullptr)) {}
  VerifiedTable& operator=(VerifiedTable&&) = delete;
  ~VerifiedTable();

  [[nodiscard]] std::atomic<std::uint32_t>* slots() const { return slots_; }
  void learn_from(const VerifiedTable& smaller) const;

 private:
  std::size_t size_;
  std::atomic<std::uint32_t>* slots_ = nullptr;
};

}  // namespace rangefold::storage
