#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <vector>

#include "storage/file.hpp"
#include "storage/page_supply.hpp"

namespace rangefold::storage {

class PageFile;

/// Pages that commits have set aside.
struct Allotment {
  std::vector<PageStretch> stretches;
  std::uint64_t page_count = 0;  ///< Of the file, with them.
};

/// Pages that are written without the write lock, for a later commit to take up. They go into places that
/// earlier commits set aside, so no other writer has them, and a crash harms nothing that a commit uses.
///
/// It reads committed pages too, which its owner keeps with a ReadTransaction.
class Draft final : public PageSupply {
 public:
  struct Refill {
    /// Commits a WriteTransaction::set_aside() of about so many pages.
    std::function<Allotment(std::uint64_t pages)> commit;
    /// Called every few milliseconds by the other threads that wait for that. It may throw to give up.
    std::function<void()> waiting;
  };

  /// See WriteTransaction::begin_draft.
  Draft(std::shared_ptr<const PageFile> file, std::uint64_t commit, const Allotment& first, Refill refill);

  [[nodiscard]] PageStretch reserve(std::uint64_t wanted) override;
  void write(PageStretch reserved, std::span<const PageBuffer> pages) override;
  [[nodiscard]] std::uint64_t commit_number() const override { return commit_; }
  [[nodiscard]] Pages pages() override;
  void free(PageRef ref) override;
  void recycle() override;

  /// Makes what was written durable. Returns the pages that the commit which takes it up leaves unused: those
  /// set aside in vain, and the committed ones that were freed. All sinks must be flushed.
  [[nodiscard]] std::vector<PageStretch> finish();
  [[nodiscard]] std::uint64_t pages_written() const { return pages_written_; }

 private:
  void add(const Allotment& allotment);
  /// Nothing if all are used.
  [[nodiscard]] PageStretch take(std::uint64_t wanted);

  const std::shared_ptr<const PageFile> file_;
  /// Opened apart, because a failure to write back is reported once for each opening: a shared one could hide
  /// it from a commit's sync.
  const File output_;
  const std::uint64_t commit_;
  const Refill refill_;

  std::mutex refill_mutex_;  ///< Held by the thread that is getting more pages.
  std::mutex mutex_;
  std::uint64_t page_count_ = 0;
  std::deque<PageStretch> unused_;
  PageAccount account_;
  std::uint64_t pages_written_ = 0;
};

}  // namespace rangefold::storage
