#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

#include "storage/page_set.hpp"
#include "storage/pages.hpp"
#include "storage/process.hpp"

namespace rangefold::storage {

class Attachment;

/// Pins one commit: none of its pages is reused while this lives, and all that it returns stays valid as
/// long. It may move between threads, and serve many at once.
class ReadTransaction {
 public:
  /// Pins the newest commit. See Store::begin_read.
  explicit ReadTransaction(const std::shared_ptr<Attachment>& attachment);
  ReadTransaction(ReadTransaction&&) noexcept;
  ReadTransaction& operator=(ReadTransaction&&) noexcept;
  ~ReadTransaction();

  [[nodiscard]] const Pages& pages() const { return pages_; }
  [[nodiscard]] std::uint64_t commit() const;
  /// The format version of the page file.
  [[nodiscard]] unsigned version() const;
  /// The engine's record of this commit. Not aligned.
  [[nodiscard]] std::span<const std::byte> root() const;
  /// The engine's schema and layout, fixed for one page file.
  [[nodiscard]] std::span<const std::byte> description() const;
  /// Random, one for each page file: equal identities mean equal descriptions.
  [[nodiscard]] std::uint64_t file_identity() const;
  /// Throws ErrorCode::misuse if this was begun before a fork. Nearly free.
  void require_same_process() const { process_.require_this_process(); }

  /// Verifies the store's own records and pages, and that each page is exactly one of: in `used`, which is
  /// all that the engine reached; the store's own; set aside; free. Only the newest commit's snapshot can
  /// tell that a page is none of them. Free pages are unknown once the page file is
  /// replaced.
  void check(const PageSet& used, std::span<const PageStretch> set_aside = {}) const;

  /// Blocks on disk, of the catalog and of all files.
  [[nodiscard]] std::uint64_t catalog_bytes() const;
  [[nodiscard]] std::uint64_t file_bytes() const;
  /// Blocks on disk of the pages that this commit does not use, if the engine's take `used_bytes`.
  [[nodiscard]] std::uint64_t free_bytes(std::uint64_t used_bytes) const;

 private:
  struct State;

  std::unique_ptr<State> state_;
  Pages pages_;
  ProcessMark process_;
};

}  // namespace rangefold::storage
