#pragma once

#include <cstdint>
#include <string_view>

#include "storage/catalog_guard.hpp"
#include "storage/lmdb_layout.hpp"

namespace rangefold::storage {

/// Follows the trees of a pinned commit to every byte that LMDB would take on trust for that use. Throws
/// ErrorCode::damaged. For writing, returns the pages that the commits below `horizon` freed.
[[nodiscard]] PageSet walk_catalog(const File& file, const lmdb::Meta& meta, CatalogUse use,
                                   std::uint64_t horizon);

/// Throws ErrorCode::damaged unless `holds`. `fault` completes "page N ...".
void require_in_catalog(const File& file, std::uint64_t page, bool holds, std::string_view fault);

}  // namespace rangefold::storage
