#pragma once

#include <atomic>
#include <filesystem>
#include <optional>

#include "storage/file.hpp"
#include "storage/pins.hpp"

struct MDB_env;

namespace rangefold::storage {

/// The file lock.mdb, which says who is reading: by LMDB's slots, one for each read transaction, and by pins.
/// Closing any descriptor of it drops LMDB's locks for the whole process, so this must outlive the
/// environments. Safe from many threads.
class ReaderSlots {
 public:
  /// With LMDB's header, 64 KiB.
  static constexpr unsigned slots = 1022;

  /// Makes the file ready for LMDB to open.
  explicit ReaderSlots(const std::filesystem::path& directory);

  /// Throws if the next slot may have no block on the disk, and none is to be had.
  void require_room(MDB_env* environment);
  /// Keeps LMDB from wiping the slots, as it does when it believes that it is the first to open the file.
  [[nodiscard]] bool mark_in_use() const { return file_.try_lock(0, File::Lock::shared); }
  /// In the child of a fork, which would otherwise keep the pins of a parent that was killed.
  void close_in_child() noexcept;

  [[nodiscard]] Pins& pins() { return pins_; }
  /// The commits in the slots of live processes. Nothing if LMDB's list cannot be understood.
  [[nodiscard]] static std::optional<CommitSet> commits_in_slots(MDB_env* environment);

 private:
  void reserve_all();

  File file_;
  Pins pins_{file_};
  std::atomic<bool> has_all_blocks_ = false;
};

}  // namespace rangefold::storage
