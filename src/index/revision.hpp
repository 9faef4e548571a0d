#pragma once

#include "index/manifest.hpp"
#include "storage/store.hpp"

namespace rangefold::detail {

class IndexState;

/// The making of one commit: the write lock, and the manifest that is to be stored. Every commit also clears
/// up a little after merges that have ended, whether they were finished, given up or killed.
struct Revision {
  /// `waiting` is as for Store::begin_write.
  Revision(IndexState& index, const std::function<void()>& waiting);

  [[nodiscard]] bool has_pages_to_free() const;
  /// Frees a bounded number of those, so that the end of a large merge stalls nobody either.
  storage::WriteCounts commit();

  storage::WriteTransaction transaction;
  std::shared_ptr<const Table> table;
  Manifest manifest;
};

}  // namespace rangefold::detail
