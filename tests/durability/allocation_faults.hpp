#pragma once

#include <cstdint>

namespace rangefold::testing {

/// While this lives, one call of operator new fails: the one that `calls_before` others precede.
class AllocationFault {
 public:
  explicit AllocationFault(std::int64_t calls_before);
  AllocationFault(const AllocationFault&) = delete;
  ~AllocationFault();

  [[nodiscard]] static bool has_struck();
};

}  // namespace rangefold::testing
