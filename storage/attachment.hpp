#pragma once

#include <atomic>
#include <filesystem>
#include <memory>
#include <optional>

#include "storage/catalog.hpp"
#include "storage/commit_record.hpp"
#include "storage/page_file.hpp"
#include "storage/process.hpp"

namespace rangefold::storage {

/// The open files of one index, for one handle in one process. Safe from many threads.
class Attachment {
 public:
  /// Unless it creates the catalog, it verifies all that reading takes on trust.
  Attachment(std::filesystem::path directory, OpenMode mode);

  [[nodiscard]] const std::filesystem::path& directory() const { return directory_; }
  [[nodiscard]] Catalog& catalog() const { return *catalog_; }

  [[nodiscard]] bool is_this_process() const { return process_.is_this_process(); }
  /// Whether the directory's path still leads to this index.
  [[nodiscard]] bool is_at_path() const;
  /// Whether this index was removed, and another stands at its path. Cheaper than is_at_path().
  [[nodiscard]] bool was_replaced() const;

  struct Pinned {
    CatalogTransaction catalog;
    CommitRecord record;
    std::shared_ptr<const PageFile> file;
  };
  /// The newest commit, which must be no older than the note.
  [[nodiscard]] Pinned pin(CommitNote note = {});

  /// The page file of a commit that `catalog` reads.
  [[nodiscard]] std::shared_ptr<const PageFile> page_file(const CatalogTransaction& catalog,
                                                          const CommitHeader& commit);
  /// Lets go of the page file that a commit has replaced with this one.
  void adopt(std::shared_ptr<const PageFile> file);

  /// Before this handle's first write: verifies all that writing takes on trust, and clears what killed
  /// commands left. The caller holds the writer lock.
  void prepare_for_writing();
  /// Open for writing, once this is prepared or if it is being created.
  [[nodiscard]] const File& note_file() const { return *note_file_; }
  /// After a failed sync the kernel's cache may hold what the disk does not.
  void refuse_writes() { refuses_writes_ = true; }
  void require_writable() const;

 private:
  const std::filesystem::path directory_;
  const std::filesystem::path catalog_path_;
  const OpenMode mode_;
  ProcessMark process_;
  std::shared_ptr<Catalog> catalog_;
  std::shared_ptr<const PageFile> page_file_;  ///< The last one used. Guarded by brief_mutex().
  std::optional<File> note_file_;
  std::atomic<bool> is_prepared_ = false;
  std::atomic<bool> refuses_writes_ = false;
};

}  // namespace rangefold::storage
