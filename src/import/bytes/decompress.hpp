#pragma once

#include <cstddef>

#include "import/bytes/buffer.hpp"

namespace rangefold::import {

/// `bytes` without its gzip or zstd layers, which are known by content. Either may be several members end to
/// end. A zstd window above `max_window_bytes` is refused.
[[nodiscard]] Buffer decompressed(Buffer bytes, std::size_t max_window_bytes);

}  // namespace rangefold::import
