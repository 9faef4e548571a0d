#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>

namespace rangefold {

inline constexpr std::size_t cache_line_bytes = 64;

/// Starts loading into the processor's cache the line of one byte, or every line of several. A processor that
/// has more than a couple of dozen lines on the way may drop the request.
inline void prefetch(const void* byte) {
  __builtin_prefetch(byte);
  // GCC takes a function that only prefetches to do nothing, and drops the calls to it.
  asm volatile("");
}
inline void prefetch(const std::byte* from, std::size_t bytes) {
  const std::size_t before = std::bit_cast<std::uintptr_t>(from) % cache_line_bytes;
  for (std::size_t at = 0; at < before + bytes; at += cache_line_bytes) prefetch(from - before + at);
}

/// For many lines that are about to be read: loads them side by side, and none is dropped. They must be
/// readable.
inline void load_lines(const void* from, std::size_t bytes) {
  const auto* lines = static_cast<const volatile unsigned char*>(from);
  for (std::size_t at = 0; at < bytes; at += cache_line_bytes) static_cast<void>(lines[at]);
}

}  // namespace rangefold
