#pragma once

#include <cstdlib>

namespace rangefold::testing {

/// With RANGEFOLD_SOAK set, tests that try a sample of their cases try them all, or far more.
inline bool is_soak() {
  return std::getenv("RANGEFOLD_SOAK") != nullptr;
}

/// Under a sanitizer, where all runs many times slower, the longest tests take fewer turns.
#ifdef RANGEFOLD_SANITIZED
inline constexpr bool is_sanitized = true;
#else
inline constexpr bool is_sanitized = false;
#endif

}  // namespace rangefold::testing
