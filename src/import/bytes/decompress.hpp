#pragma once

#include <cstddef>

#include "import/bytes/buffer.hpp"

namespace rangefold::import {

/// `bytes` without its gzip, zstd, bzip2 or xz layers, which are known by content. Each may be several
/// members end to end. A window above `max_window_bytes` is refused.
[[nodiscard]] Buffer decompressed(Buffer bytes, std::size_t max_window_bytes);
[[nodiscard]] bool is_compressed(std::string_view head);

/// Throws if so few bytes may not unpack to so many.
void require_modest_growth(std::uint64_t packed_bytes, std::uint64_t unpacked_bytes);

}  // namespace rangefold::import
