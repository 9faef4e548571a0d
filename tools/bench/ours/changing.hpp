#pragma once

#include <cstdint>
#include <filesystem>
#include <rangefold/rangefold.hpp>
#include <vector>

#include "data/windows.hpp"

namespace bench {

/// The ids from `first` on in a fixed shuffle of 1 to `rows`.
std::vector<std::int64_t> shuffled_ids(std::size_t first, std::size_t count, std::size_t rows);

/// An index that commits change, beside a record of what it should then hold.
class ChangingIndex {
 public:
  /// The index at `path` holds `original`, which must outlive this.
  ChangingIndex(const std::filesystem::path& path, const Table& original);

  /// One durable transaction, which deletes the next `erase_count` of shuffled_ids() and inserts `rows`.
  void commit(std::size_t erase_count, const Table& rows);
  /// Waits for the merges in the background, and does those that are left.
  void finish_merges() { index_.merge(); }

  /// Throws unless the index is right in these windows, given their counts in the original rows.
  void verify(Workload original_counts) const;

 private:
  [[nodiscard]] std::vector<std::size_t> shuffled_rows(std::size_t first, std::size_t count) const;

  rangefold::Index index_;
  const Table& original_;
  Table inserted_;
  std::size_t erased_ = 0;
};

}  // namespace bench
