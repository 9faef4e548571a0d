#pragma once

#include <cstdint>
#include <vector>

#include "storage/catalog_transaction.hpp"
#include "storage/commit_record.hpp"
#include "storage/page_set.hpp"

namespace rangefold::storage {

/// The pages of a file that its newest commit does not use, as the catalog records them.
class FreeSpace {
 public:
  /// Beyond this many lists of waiting pages, neighbours are merged.
  static constexpr std::size_t max_waiting_lists = 32;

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
  /// Makes reusable what the commits below `horizon` freed.
  void release_before(std::uint64_t horizon);

  /// Brings the catalog's records up to date, touching only those that differ. Returns their digest.
  [[nodiscard]] std::uint64_t save(CatalogTransaction& catalog) const;

 private:
  struct WaitingList {
    std::uint64_t commit = 0;
    std::vector<PageRun> runs;  ///< Ascending.
  };

  void merge_shortest_neighbours();

  PageSet reusable_;
  std::vector<WaitingList> waiting_;  ///< Oldest first.
};

}  // namespace rangefold::storage
