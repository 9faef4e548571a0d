#include "storage/checksum.hpp"

#ifdef RANGEFOLD_XXHASH_DISPATCH
#include <xxh_x86dispatch.h>  // Redirects the calls of xxhash.h.
#else
#include <xxhash.h>
#endif

namespace rangefold::storage {

std::uint64_t checksum(std::span<const std::byte> bytes, std::uint64_t seed) {
  return XXH3_64bits_withSeed(bytes.data(), bytes.size(), seed);
}

}  // namespace rangefold::storage
