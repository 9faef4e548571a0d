#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

#include "storage/draft.hpp"

namespace rangefold::storage {

class Attachment;
class Presence;
class WriterLock;

struct WriteCounts {
  std::uint64_t pages_written = 0;
  std::uint64_t pages_reused = 0;  ///< Of those written, how many took the place of freed ones.
};

/// The making of one commit. It holds the write lock until it commits, fails to, or is destroyed, which rolls
/// it back. It may move between threads. Pages are written through a PageSink.
class WriteTransaction {
 public:
  /// Begins from the newest commit. See Store::begin_write.
  WriteTransaction(std::shared_ptr<Attachment> attachment, std::unique_ptr<WriterLock> lock);
  /// The first transaction of a new store, whose Creation holds the lock.
  WriteTransaction(std::shared_ptr<Attachment> attachment, std::span<const std::byte> description);
  WriteTransaction(WriteTransaction&&) noexcept;
  WriteTransaction& operator=(WriteTransaction&&) noexcept;
  ~WriteTransaction();

  /// It stays where it is when this is moved.
  operator PageSupply&();  // NOLINT(google-explicit-constructor)

  /// The committed pages, and those that this transaction's sinks have flushed so far. A view stays valid
  /// until the transaction ends. Safe from many threads.
  [[nodiscard]] Pages pages();
  /// Of the commit being made. Numbers rise, though not always by one.
  [[nodiscard]] std::uint64_t commit_number() const;
  /// The engine's record of the commit that this began from.
  [[nodiscard]] std::span<const std::byte> root() const;
  /// These three are of the page file that is being written.
  [[nodiscard]] std::span<const std::byte> description() const;
  [[nodiscard]] std::uint64_t file_identity() const;
  [[nodiscard]] unsigned version() const;
  /// Throws ErrorCode::misuse if this was begun before a fork.
  void require_same_process() const;
  /// Says that the calling thread has the transaction now: see WriterLock::note_thread. Nearly free.
  void note_thread() noexcept;

  /// The page stays readable until the next recycle(), even if this transaction wrote it. Safe from many
  /// threads.
  void free(PageRef ref);
  /// Makes the pages that this transaction both wrote and freed reusable at once. All sinks must be flushed.
  void recycle();
  /// From now on sinks write to, and pages() reads, a new empty page file, which the commit puts in the place
  /// of the old one. Views taken earlier still read the old file, whose pages are not to be freed.
  void start_new_file(std::span<const std::byte> description);
  /// The free space of the file system, or the largest number if it reports no size.
  [[nodiscard]] std::uint64_t available_bytes() const;

  /// Takes about so many pages out of use, unwritten, until some commit frees them. The engine must record
  /// them, as it does those that it writes.
  [[nodiscard]] Allotment set_aside(std::uint64_t pages);
  /// For pages that this transaction set aside. The draft may be written once it has committed.
  [[nodiscard]] std::unique_ptr<Draft> begin_draft(const Allotment& first, Draft::Refill refill);
  /// Whether the Presence with that ticket still exists, in any process.
  [[nodiscard]] bool is_present(std::uint64_t ticket) const;
  [[nodiscard]] std::unique_ptr<Presence> show_presence() const;

  /// Durable on return. All sinks must be flushed. Ends the transaction, even if it fails.
  WriteCounts commit(std::span<const std::byte> root);

 private:
  class State;

  std::unique_ptr<State> state_;
};

}  // namespace rangefold::storage
