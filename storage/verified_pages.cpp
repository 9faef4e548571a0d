#include "storage/verified_pages.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <cerrno>

#include "storage/failure.hpp"
#include "storage/pages.hpp"

namespace rangefold::storage {

VerifiedPages::VerifiedPages(const File& file, std::uint64_t pages)
    : size_(std::min<std::uint64_t>(pages, Pages::verified_mask + 1)) {
  // Straight from the kernel, so that it is zero without being touched.
  void* mapped =
      ::mmap(nullptr, size_ * sizeof *slots_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapped == MAP_FAILED) throw system_failure("map", file.path(), errno);
  slots_ = static_cast<std::atomic<std::uint32_t>*>(mapped);
}

VerifiedPages::~VerifiedPages() {
  if (slots_ != nullptr) ::munmap(slots_, size_ * sizeof *slots_);
}

void VerifiedPages::learn_from(const VerifiedPages& smaller) const {
  for (std::size_t slot = 0; slot < smaller.size_; ++slot) {
    if (const std::uint32_t known = smaller.slots_[slot].load(std::memory_order_relaxed)) {
      slots_[slot].store(known, std::memory_order_relaxed);
    }
  }
}

}  // namespace rangefold::storage
