#pragma once

#include <cstddef>
#include <span>
#include <vector>

// One-shot zstd, with a context for each thread. Frames carry no checksum: whatever stores them has one.
namespace rangefold::storage {

/// Replaces `into` with one frame.
void compress(std::span<const std::byte> bytes, int level, std::vector<std::byte>& into);

/// The room that a frame of `size_bytes` may need.
[[nodiscard]] std::size_t compressed_bound(std::size_t size_bytes);
/// Writes one frame into at least compressed_bound() bytes, and returns its length.
[[nodiscard]] std::size_t compress_into(std::span<const std::byte> bytes, int level,
                                        std::span<std::byte> into);

/// False unless the frame is sound and fills `into` exactly.
[[nodiscard]] bool decompress(std::span<const std::byte> frame, std::span<std::byte> into);

}  // namespace rangefold::storage
