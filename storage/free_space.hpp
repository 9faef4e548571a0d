#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "storage/catalog_transaction.hpp"
#include "storage/commit_record.hpp"
#include "storage/file.hpp"
#include "storage/page_set.hpp"
#include "storage/pins.hpp"

namespace rangefold::storage {

/// The pages of a file that its newest commit does not use, as the catalog records them.
class FreeSpace {
 public:
  FreeSpace() = default;
  /// Throws ErrorCode::damaged unless the records are all those that the commit wrote.
  FreeSpace(const CatalogTransaction& catalog, const CommitHeader& commit);

  /// Pages that nobody can be reading.
  [[nodiscard]] PageSet& reusable() { return reusable_; }
  [[nodiscard]] const PageSet& reusable() const { return reusable_; }
  /// How many pages an older commit uses, which may still have readers.
  [[nodiscard]] std::uint64_t waiting_pages() const;
  /// Both kinds.
  [[nodiscard]] PageSet all() const;

  /// Notes what the newest commit frees.
  void add_waiting(std::uint64_t commit, const PageSet& freed);
  /// Makes reusable the waiting pages that none of the commits in `kept` uses. It reads a page's header from
  /// `pages` only when the commit that it waited for is gone, and an older one is not.
  void release(const CommitSet& kept, const File& pages);

  /// Brings the catalog's records up to date, touching only those that differ. Returns their digest.
  [[nodiscard]] std::uint64_t save(CatalogTransaction& catalog) const;

 private:
  PageSet reusable_;
  /// Under F, ascending stretches of pages that no commit from F on uses. They wait for commit F - 1.
  std::map<std::uint64_t, std::vector<PageStretch>> waiting_;
};

}  // namespace rangefold::storage
