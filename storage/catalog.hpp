#pragma once

#include <atomic>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "storage/catalog_guard.hpp"
#include "storage/catalog_transaction.hpp"
#include "storage/file.hpp"
#include "storage/reader_slots.hpp"

struct MDB_env;

namespace rangefold::storage {

enum class OpenMode : std::uint8_t {
  shared,  ///< With other readers and writers.
  frozen,  ///< Without locks, and without writing anything.
  create,  ///< In a folder that has no catalog yet.
};

/// An index's LMDB environment: the commit point and the readers' slots. Safe from many threads.
class Catalog {
 public:
  /// A process has one environment for each directory: opening a second would wipe the readers' slots, and
  /// closing either would drop the locks of both. Call guard() before reading any record.
  [[nodiscard]] static std::shared_ptr<Catalog> open(const std::filesystem::path& directory, OpenMode mode);
  /// Use open().
  Catalog(File file, OpenMode mode);

  /// Throws ErrorCode::damaged unless LMDB can safely use the newest commit in that way.
  void guard(CatalogUse use) { walk(use, 0); }
  /// Punches out the long stretches of pages that LMDB no longer needs: it never shrinks its file, which
  /// grows with every commit while a read transaction stays open. The caller holds the writer lock.
  void trim(std::uint64_t newest);

  [[nodiscard]] CatalogTransaction begin_read();
  /// The caller holds the writer lock. Also publishes a commit whose writer was killed just before it could.
  [[nodiscard]] CatalogTransaction begin_write();
  /// Begins, lets `fill` write, and commits. If the map proves too small, it does all again with a larger
  /// one.
  [[nodiscard]] CatalogTransaction::Outcome write(const std::function<void(CatalogTransaction&)>& fill);

  /// Frees the slots of processes that died.
  void forget_dead_readers();
  /// Null if frozen.
  [[nodiscard]] Pins* pins() { return readers_ ? &readers_->pins() : nullptr; }
  /// The commits before `newest`, the newest one, that must stay whole: those of all readers, and the one
  /// before it, which LMDB's other header describes. Nothing if the readers are unknown.
  [[nodiscard]] std::optional<CommitSet> commits_to_keep(std::uint64_t newest);

  [[nodiscard]] FileId id() const { return id_; }
  [[nodiscard]] const File& file() const { return file_; }

 private:
  using Environment = std::unique_ptr<MDB_env, void (*)(MDB_env*)>;

  IdleCatalogPages walk(CatalogUse use, std::uint64_t horizon);
  void grow();
  static void close_slots_in_child();
  void open_environment(std::uint64_t min_map_bytes);
  void replace_environment(const MDB_env* failed, std::uint64_t min_map_bytes);
  [[nodiscard]] CatalogTransaction begin(unsigned flags);

  const File file_;
  const FileId id_;
  const OpenMode mode_;
  std::filesystem::path directory_;  ///< Where it was last opened. Guarded by opening_mutex().
  std::optional<ReaderSlots> readers_;
  /// The last is in use. Any others have failed or were outgrown, and stay for the sake of their readers and
  /// locks.
  std::vector<Environment> environments_;
  std::atomic<MDB_env*> environment_ = nullptr;
  std::atomic<unsigned> database_ = 0;
};

}  // namespace rangefold::storage
