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

  struct Newest {
    CatalogTransaction catalog;
    CommitRecord record;
    std::shared_ptr<const PageFile> file;  ///< Null if it was not asked for.
  };
  enum class Wanted : std::uint8_t { records, pages };
  /// The newest commit, which must be no older than the note. It stays whole while its transaction is open.
  [[nodiscard]] Newest read_newest(Wanted wanted, CommitNote note = {});

  /// The page file of the commit that `catalog` begins from.
  [[nodiscard]] std::shared_ptr<const PageFile> writable_page_file(const CatalogTransaction& catalog,
                                                                   const CommitHeader& commit) {
    return page_file(catalog, commit, Opened::for_writing);
  }
  /// Lets go of the page file that a commit has replaced with this one.
  void adopt(std::shared_ptr<const PageFile> file) { remember(std::move(file), Opened::for_writing); }

  /// Before this handle's first write: verifies all that writing takes on trust, and clears what killed
  /// commands left. The caller holds the writer lock.
  void prepare_for_writing();
  /// Open for writing, once this is prepared or if it is being created.
  [[nodiscard]] const File& note_file() const { return *note_file_; }
  /// After a failed sync the kernel's cache may hold what the disk does not. Later writers are told the
  /// `cause`, since a merge may have met it on another thread.
  void refuse_writes(std::string_view cause) noexcept;
  [[nodiscard]] bool refuses_writes() const { return refuses_writes_; }
  void require_writable() const;

 private:
  /// An overlay file system copies a file when it is first opened for writing, so readers do not open it so.
  /// But what they mapped before the copy never shows a later commit, and is given up at the first one.
  /// Each of these serves for those before it.
  enum class Opened : std::uint8_t { at_first_commit, at_later_commit, for_writing };

  [[nodiscard]] std::shared_ptr<const PageFile> page_file(const CatalogTransaction& catalog,
                                                          const CommitHeader& commit, Opened needed);
  void remember(std::shared_ptr<const PageFile> file, Opened opened);

  const std::filesystem::path directory_;
  const std::filesystem::path catalog_path_;
  const OpenMode mode_;
  ProcessMark process_;
  std::shared_ptr<Catalog> catalog_;
  std::shared_ptr<const PageFile> page_file_;  ///< The last one used. Guarded by brief_mutex().
  Opened opened_ = Opened::at_first_commit;    ///< Of that file, and guarded with it.
  std::uint64_t first_commit_ = 0;             ///< The one that was newest when this was made.
  std::optional<File> note_file_;
  std::atomic<bool> is_prepared_ = false;
  std::atomic<bool> refuses_writes_ = false;
  std::string cause_of_refusal_;  ///< Set once, before that.
};

}  // namespace rangefold::storage
