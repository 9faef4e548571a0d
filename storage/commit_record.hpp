#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "storage/catalog_transaction.hpp"
#include "storage/commit_note.hpp"
#include "storage/page.hpp"

// The two records of the catalog that say what an index is.
namespace rangefold::storage {

/// The store's part of the root record.
struct CommitHeader {
  std::uint64_t commit = 0;
  std::uint64_t generation = 0;         ///< Names the page file.
  std::uint64_t identity = 0;           ///< Is in that file's header too.
  std::uint64_t page_count = 0;         ///< Whatever the file holds beyond these was never committed.
  std::uint64_t free_space_digest = 0;  ///< The sum of the checksums of the free-space records.
};
static_assert(sizeof(CommitHeader) == 40);

struct CommitRecord {
  CommitHeader header;
  std::span<const std::byte> root;  ///< The engine's part.
  /// That of the page file, which keeps the one that it was made with.
  unsigned version = format_version;
};

/// Throws ErrorCode::damaged unless the record is that of `commit`, and no older than the note.
[[nodiscard]] CommitRecord read_commit(const CatalogTransaction& catalog, std::uint64_t commit,
                                       CommitNote note = {});
void write_commit(CatalogTransaction& catalog, const CommitRecord& record);

struct Description {
  std::uint64_t identity = 0;  ///< Of the page file that it describes.
  std::vector<std::byte> bytes;
};

[[nodiscard]] Description read_description(const CatalogTransaction& catalog);
void write_description(CatalogTransaction& catalog, const Description& description);

}  // namespace rangefold::storage
