#pragma once

#include <cstddef>
#include <cstdint>

namespace rangefold::import {

/// The longest row or line, as UTF-8. It leaves room for a cell of 16 MiB and the rest of its row.
inline constexpr std::size_t max_row_mebibytes = 17;
inline constexpr std::size_t max_row_bytes = max_row_mebibytes << 20;

/// The text of a row from a typed source, which an index can just store.
inline constexpr std::size_t max_typed_row_bytes = std::size_t{63} << 20;

/// An archive, a workbook, or a file in bzip2 or xz unpacks to at most this, and so many times its own size.
inline constexpr std::uint64_t free_unpacked_mebibytes = 256;
inline constexpr std::uint64_t max_unpacking_factor = 200;
inline constexpr std::uint64_t max_archive_members = 100'000;
/// Of compression, and of archives within archives.
inline constexpr int max_layers = 3;
/// Of folders, of a workbook's XML, and of lists and structs.
inline constexpr int max_nesting = 64;

}  // namespace rangefold::import
