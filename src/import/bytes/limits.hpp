#pragma once

#include <cstddef>

namespace rangefold::import {

/// The longest row or line, as UTF-8. It leaves room for a cell of 16 MiB and the rest of its row.
inline constexpr std::size_t max_row_mebibytes = 17;
inline constexpr std::size_t max_row_bytes = max_row_mebibytes << 20;

}  // namespace rangefold::import
