#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>

#include "storage/write_transaction.hpp"

namespace rangefold::storage {

class BuildFolder;

/// A store being made in a hidden folder beside its path. Destroyed unpublished, it leaves nothing.
class Creation {
 public:
  /// Refuses at once a path that exists or, with `force`, one that holds anything but an index.
  /// `waiting` is as for Store::begin_write. It is kept: publish() waits for the writers of a replaced index.
  Creation(const std::filesystem::path& directory, bool force, std::span<const std::byte> description,
           const std::function<void()>& waiting);
  Creation(const Creation&) = delete;
  Creation& operator=(const Creation&) = delete;
  ~Creation();

  /// Its root() is empty.
  [[nodiscard]] WriteTransaction& transaction() { return *transaction_; }
  /// The hidden folder, where spill files may go.
  [[nodiscard]] const std::filesystem::path& folder() const;
  /// As WriteTransaction::note_thread, for the lock of that folder.
  void note_thread() noexcept;

  /// Commits, and puts the store at its path in one step. Durable on return.
  WriteCounts publish(std::span<const std::byte> root);

 private:
  /// Throws if the path is taken by something that may not be replaced.
  void require_free_path() const;

  std::filesystem::path target_;
  bool force_;
  std::function<void()> waiting_;
  std::unique_ptr<BuildFolder> folder_;
  std::optional<WriteTransaction> transaction_;
};

}  // namespace rangefold::storage
