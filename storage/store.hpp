#pragma once

/// The store keeps checksummed pages in a file, and commits changes to them atomically. It knows nothing of
/// rows. Start here.
///
/// A Store gives out a ReadTransaction, whose Pages stay as they are, and a WriteTransaction, whose pages go
/// through a PageSink. The Catalog records each commit and its FreeSpace. creation.hpp makes a new store, and
/// wreck.hpp reads a damaged one.

#include <filesystem>
#include <functional>
#include <memory>

#include "storage/read_transaction.hpp"
#include "storage/write_transaction.hpp"

namespace rangefold::storage {

class Attachment;

/// A handle on an index's directory: a file of copy-on-write pages, and a catalog that says which of them
/// make up the newest commit. docs/durability.md argues why a commit is safe.
///
/// Safe from many threads. It stands for the path: after a fork, or once another index has taken the place of
/// this one, it opens what is there. Transactions may outlive it.
///
/// When the process runs short of descriptors, the handles that have been idle longest close their files, and
/// open them again when they are next used.
class Store {
  struct Key {};

 public:
  /// `frozen` takes no lock and writes nothing, on the promise that nobody else writes either.
  [[nodiscard]] static std::shared_ptr<Store> open(const std::filesystem::path& directory, bool frozen);
  Store(Key, std::filesystem::path directory, bool frozen);
  Store(const Store&) = delete;
  Store& operator=(const Store&) = delete;
  ~Store();

  /// Absolute.
  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

  [[nodiscard]] ReadTransaction begin_read();
  /// `waiting` is called every few milliseconds while another writer holds the lock, and may throw to give
  /// up. The thread that has the open transaction gets ErrorCode::misuse, not a deadlock.
  [[nodiscard]] WriteTransaction begin_write(const std::function<void()>& waiting);

 private:
  [[nodiscard]] std::shared_ptr<Attachment> attachment();
  std::shared_ptr<Attachment> attach();
  /// False if no handle has files that it can do without.
  static bool detach_idlest();

  const std::filesystem::path path_;
  const bool frozen_;
  // Guarded by brief_mutex().
  std::shared_ptr<Attachment> attachment_;  ///< Null while its files are closed.
  std::uint64_t last_use_ = 0;
};

}  // namespace rangefold::storage
