#pragma once

#include <atomic>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>

#include "storage/file.hpp"

namespace rangefold::storage {

/// The right to change a directory, held by one thread of one process at a time, and granted in the order of
/// asking. Unlike LMDB's own lock it can be waited for with a callback, and can change threads. It ends with
/// its process, and a child does not inherit it. A waiter that is stopped is passed over within two seconds.
class WriterLock {
 public:
  /// `waiting` may be empty, and may throw to give up. If the directory is replaced meanwhile, it is the new
  /// one that is locked. ErrorCode::misuse if this thread has the lock, and nobody takes it over soon.
  [[nodiscard]] static std::unique_ptr<WriterLock> acquire(const std::filesystem::path& directory,
                                                           const std::function<void()>& waiting);
  /// Null if that would mean waiting.
  [[nodiscard]] static std::unique_ptr<WriterLock> try_acquire(const std::filesystem::path& directory);

  /// Use acquire().
  explicit WriterLock(const std::filesystem::path& directory);
  WriterLock(const WriterLock&) = delete;
  WriterLock& operator=(const WriterLock&) = delete;
  ~WriterLock();

  /// Handing an object to another thread leaves no trace, so the thread that has the lock is taken to be the
  /// one that last called this, or else the one that asked for it.
  void note_thread() noexcept;
  /// Whether a Presence with that ticket exists on this directory, in any process.
  [[nodiscard]] bool sees_presence(std::uint64_t ticket) const;

 private:
  friend class Presence;

  static void close_all_in_child();

  [[nodiscard]] bool take_turn() const;
  void renew_place();
  [[nodiscard]] bool is_behind_own_thread() const;
  [[nodiscard]] bool is_at_path() const { return leads_to(file_.path(), id_); }

  File file_;
  const FileId id_;
  const std::uint64_t ticket_;
  std::optional<std::uint64_t> renewed_in_;  ///< A period. Unset until it has to wait.
  std::atomic<std::uint64_t> thread_;
};

/// Shows writers that some work outside the write lock is still going on. It keeps nobody waiting. Like that
/// lock, it ends with its process, and a child does not inherit it.
class Presence {
 public:
  explicit Presence(const std::filesystem::path& directory);

  /// Random, and never 0.
  [[nodiscard]] std::uint64_t ticket() const { return ticket_; }

 private:
  WriterLock opening_;  ///< It never asks for its turn.
  const std::uint64_t ticket_;
};

}  // namespace rangefold::storage
