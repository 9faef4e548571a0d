#pragma once

#include <atomic>
#include <memory>

#include "index/forest.hpp"
#include "index/merger.hpp"
#include "storage/store.hpp"

namespace rangefold::detail {

/// An open store, what was last decoded from it, and its merges.
class IndexState {
 public:
  explicit IndexState(std::shared_ptr<storage::Store> store) : store_(std::move(store)) {}

  [[nodiscard]] storage::Store& store() const { return *store_; }
  [[nodiscard]] Merger& merger() { return merger_; }
  [[nodiscard]] std::shared_ptr<const SnapshotState> snapshot();
  [[nodiscard]] std::shared_ptr<const Table> table_of(const storage::WriteTransaction& transaction);

 private:
  struct Decoded {
    std::uint64_t file_identity = 0;
    std::shared_ptr<const Table> table;
    std::uint64_t commit = 0;
    std::shared_ptr<const Contents> contents;
  };

  /// Whoever finds the cache in use does without it. So nobody waits, not even for a thread that a fork lost.
  [[nodiscard]] Decoded recall(std::uint64_t file_identity, std::span<const std::byte> description,
                               unsigned version);
  void remember(Decoded decoded);

  std::shared_ptr<storage::Store> store_;
  std::atomic_flag cache_is_in_use_;
  Decoded cache_;
  Merger merger_{*this};  ///< Last, since its threads use the rest.
};

}  // namespace rangefold::detail
