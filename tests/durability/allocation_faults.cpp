#include "tests/durability/allocation_faults.hpp"

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdlib>
#include <new>

namespace rangefold::testing {
namespace {

/// Negative when no fault is due.
std::atomic<std::int64_t> allocations_left = -1;

void* allocate_or_null(std::size_t size,
                       std::align_val_t alignment = std::align_val_t{alignof(std::max_align_t)}) {
  if (allocations_left.load(std::memory_order_relaxed) >= 0 && allocations_left.fetch_sub(1) == 0)
    return nullptr;
  void* memory = nullptr;
  const std::size_t boundary = std::max(static_cast<std::size_t>(alignment), sizeof memory);
  return posix_memalign(&memory, boundary, std::max<std::size_t>(size, 1)) == 0 ? memory : nullptr;
}

void* or_throw(void* memory) {
  if (memory == nullptr) throw std::bad_alloc();
  return memory;
}

}  // namespace

AllocationFault::AllocationFault(std::int64_t calls_before) {
  allocations_left = calls_before;
}

AllocationFault::~AllocationFault() {
  allocations_left = -1;
}

bool AllocationFault::has_struck() {
  return allocations_left < 0;
}

}  // namespace rangefold::testing

// The forms for arrays are left alone. The C++ library's call these, and a sanitizer's match each other.
// None is inlined, or the compiler would take the pairing of new with free for a mistake.

[[gnu::noinline]] void* operator new(std::size_t size) {
  return rangefold::testing::or_throw(rangefold::testing::allocate_or_null(size));
}
[[gnu::noinline]] void* operator new(std::size_t size, std::align_val_t alignment) {
  return rangefold::testing::or_throw(rangefold::testing::allocate_or_null(size, alignment));
}
[[gnu::noinline]] void* operator new(std::size_t size, const std::nothrow_t&) noexcept {
  return rangefold::testing::allocate_or_null(size);
}
[[gnu::noinline]] void operator delete(void* memory) noexcept {
  std::free(memory);
}
[[gnu::noinline]] void operator delete(void* memory, std::size_t) noexcept {
  std::free(memory);
}
[[gnu::noinline]] void operator delete(void* memory, std::align_val_t) noexcept {
  std::free(memory);
}
[[gnu::noinline]] void operator delete(void* memory, std::size_t, std::align_val_t) noexcept {
  std::free(memory);
}
