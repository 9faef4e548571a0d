#pragma once

#include <cstdlib>

namespace rangefold::testing {

/// With RANGEFOLD_SOAK set, tests that try a sample of their cases try them all, or far more.
inline bool is_soak() {
  return std::getenv("RANGEFOLD_SOAK") != nullptr;
}

}  // namespace rangefold::testing
