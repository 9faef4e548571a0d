#pragma once

#include <filesystem>
#include <functional>
#include <memory>

#include "storage/process.hpp"
#include "storage/writer_lock.hpp"

namespace rangefold::storage {

/// The hidden folder beside an index's path, in which a new index is made and a replaced one is taken apart.
/// Its name is fixed, so that the next command finds what a killed one left. It belongs to whoever holds the
/// writer lock in it.
class BuildFolder {
 public:
  /// Makes the folder, or empties it. `target` is absolute, and not a symbolic link. If something is there
  /// that cannot be replaced in one step, it says so now.
  BuildFolder(const std::filesystem::path& target, const std::function<void()>& waiting);
  BuildFolder(const BuildFolder&) = delete;
  BuildFolder& operator=(const BuildFolder&) = delete;
  /// Removes the folder, unless it was published.
  ~BuildFolder();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  void note_thread() noexcept {
    if (lock_) lock_->note_thread();
  }

  /// Gives the folder the target's name, durably. To replace an index, hold that one's writer lock: the
  /// folder and its files get that one's rights.
  void publish(bool replace);

  /// Removes the folder beside `target`, unless someone is at work in it.
  static void clear_abandoned(const std::filesystem::path& target);

 private:
  const std::filesystem::path target_;
  const std::filesystem::path path_;
  std::unique_ptr<WriterLock> lock_;  ///< Null once published.
  ProcessMark process_;
};

}  // namespace rangefold::storage
