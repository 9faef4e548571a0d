#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace rangefold::storage {

/// XXH3, 64 bits.
[[nodiscard]] std::uint64_t checksum(std::span<const std::byte> bytes, std::uint64_t seed = 0);

/// Compares two checksums. In a fuzzing build all agree, so that mutated bytes reach the decoders.
[[nodiscard]] constexpr bool checksums_agree([[maybe_unused]] std::uint64_t found,
                                             [[maybe_unused]] std::uint64_t expected) {
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
  return true;
#else
  return found == expected;
#endif
}

}  // namespace rangefold::storage
