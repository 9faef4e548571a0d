#pragma once

#include <cstdint>
#include <functional>

#include "storage/file.hpp"
#include "storage/page_set.hpp"

// LMDB trusts its file: a bad offset in it is a signal, and a bad flag an abort. So the file is read here
// first, with pread and bounds checks. Both functions throw ErrorCode::damaged, and are right while other
// processes commit.
namespace rangefold::storage {

/// The most that a catalog's file can hold.
inline constexpr std::uint64_t max_catalog_bytes = std::uint64_t{32} << 30;

/// What LMDB reads in order to open the file and to begin a transaction.
void guard_catalog_header(const File& file);

enum class CatalogUse : std::uint8_t {
  reading,  ///< The tree of records.
  writing,  ///< Also LMDB's own list of free pages, and that no page is in two places.
};

/// Pages of the catalog that hold nothing.
struct IdleCatalogPages {
  PageSet pages;
  std::uint64_t page_size = 0;
};

/// The trees of one commit. `pin` begins a read transaction, keeps it until it is called again or this
/// returns, and gives its number. For writing, returns what the commits below `horizon` freed.
IdleCatalogPages guard_catalog_trees(const File& file, CatalogUse use, std::uint64_t horizon,
                                     const std::function<std::uint64_t()>& pin);

}  // namespace rangefold::storage
