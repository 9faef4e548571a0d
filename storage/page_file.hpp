#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <string_view>
#include <vector>

#include "storage/commit_record.hpp"
#include "storage/file.hpp"
#include "storage/page_set.hpp"
#include "storage/pages.hpp"

namespace rangefold::storage {

/// The checksum that a page with these bytes has at that place.
[[nodiscard]] std::uint32_t page_checksum(PageNumber number, const std::byte* page);
/// Fills in the page's commit and checksum.
PageRef seal_page(PageBuffer& page, PageNumber number, std::uint64_t commit);

/// Calls `visit` with each page of the stretch and the commit that its header names, unverified.
void visit_writing_commits(const File& file, PageStretch stretch,
                           const std::function<void(PageNumber, std::uint64_t)>& visit);

/// Page 0.
struct FileHeader {
  std::uint64_t identity = 0;
  PageRef description;  ///< A blob: a copy of the catalog's, for salvage.
  std::uint64_t description_bytes = 0;
};

/// Throws ErrorCode::damaged or ErrorCode::newer_format.
[[nodiscard]] FileHeader read_file_header(const File& file);
void write_file_header(const File& file, const FileHeader& header, std::uint64_t commit);

/// One generation of pages, mapped read-only. Safe from many threads.
class PageFile {
 public:
  PageFile(File file, Description description);
  ~PageFile();

  [[nodiscard]] const File& file() const { return file_; }
  [[nodiscard]] const Description& description() const { return description_; }

  /// Throws ErrorCode::damaged if the file is too short for a commit of `count` pages.
  void require_committed(std::uint64_t count) const;
  /// The first `count` pages, which the file must hold. The view is valid as long as this lives.
  [[nodiscard]] Pages view(std::uint64_t count) const;

  [[nodiscard]] std::atomic<bool>& is_cold() const { return is_cold_; }

 private:
  struct Mapping;

  const File file_;
  const Description description_;
  mutable std::atomic<std::uint64_t> pages_found_ = 0;
  mutable std::atomic<bool> is_cold_ = false;
  mutable std::mutex mutex_;
  /// Each reaches past the end of the file. Those that were outgrown stay for their readers.
  mutable std::vector<Mapping> mappings_;
};

}  // namespace rangefold::storage
