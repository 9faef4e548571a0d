#pragma once

#include <filesystem>
#include <memory>
#include <optional>

#include "rangefold/options.hpp"
#include "rangefold/schema.hpp"
#include "rangefold/snapshot.hpp"
#include "rangefold/transaction.hpp"

namespace rangefold {

namespace detail {
class IndexState;
}

struct RebuildOptions {
  /// Unset: as it is. Otherwise the same columns in the same order, with other names, types or roles. A cell
  /// that its new column cannot hold exactly is an error. Ids stay, unless another column becomes the id.
  std::optional<Schema> schema = {};
  /// Unset: as it is, but for trees and sums that the new schema has no use for, which go back to defaults.
  std::optional<Layout> layout = {};
  Resources resources = {};
};

/// An open index: one directory on a local file system. Copies share the handle, which is safe to use from
/// many threads and after a fork. Snapshots, streams and transactions may outlive it.
///
/// Threads of the handle do large merges after a commit. When its last copy and transaction are gone they
/// give up, and a later writer begins again. If one fails, no commit is harmed, and the next write() or
/// merge() throws its error, once: see Resources::merge_failed.
class Index {
 public:
  [[nodiscard]] static Index open(const std::filesystem::path& path, const OpenOptions& options = {});

  [[nodiscard]] const std::filesystem::path& path() const;
  /// The newest commit.
  [[nodiscard]] Snapshot read() const;
  /// Waits for any other writer, in this process or another. The transaction keeps a copy of `resources`.
  /// A thread that has this index's open transaction gets ErrorCode::misuse after a second, and no deadlock.
  /// A transaction belongs to the thread that last used or moved it.
  [[nodiscard]] Transaction write(const Resources& resources = {}) const;
  /// Finishes the merges that commits have left for later, but for those that another handle is doing. It
  /// changes no answer, and other writers go on meanwhile. Returns what it did itself.
  WriteCost merge(const Resources& resources = {}) const;
  /// Rewrites the index compactly and atomically. Readers finish undisturbed; writers wait.
  WriteCost rebuild(const RebuildOptions& options = {}) const;

 private:
  friend class Rewrite;

  explicit Index(std::shared_ptr<detail::IndexState> state) : state_(std::move(state)) {}

  std::shared_ptr<detail::IndexState> state_;
};

}  // namespace rangefold
