#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>

#include "storage/file.hpp"

namespace rangefold::storage {

/// The right to change a directory, held by one thread of one process at a time, and granted in the order of
/// asking. Unlike LMDB's own lock it can be waited for with a callback, and can change threads. It ends with
/// its process, and a child does not inherit it.
class WriterLock {
 public:
  /// `waiting` may be empty, and may throw to give up. If the directory is replaced meanwhile, it is the new
  /// one that is locked. ErrorCode::misuse if this thread took the lock and it is still held.
  [[nodiscard]] static std::unique_ptr<WriterLock> acquire(const std::filesystem::path& directory,
                                                           const std::function<void()>& waiting);
  /// Null if that would mean waiting.
  [[nodiscard]] static std::unique_ptr<WriterLock> try_acquire(const std::filesystem::path& directory);

  /// Joins the queue. Use acquire().
  explicit WriterLock(const std::filesystem::path& directory);
  WriterLock(const WriterLock&) = delete;
  WriterLock& operator=(const WriterLock&) = delete;
  ~WriterLock();

 private:
  static void close_all_in_child();

  [[nodiscard]] bool take_turn() const;
  [[nodiscard]] bool is_behind_own_thread() const;
  [[nodiscard]] bool is_at_path() const { return leads_to(file_.path(), id_); }

  File file_;
  const FileId id_;
  const std::uint64_t ticket_;
  const std::uint64_t thread_;
};

}  // namespace rangefold::storage
