#pragma once

/// This folder keeps long work within its memory budget. Start here, at the Spool, which holds records in
/// memory or on disk. workspace.hpp has the budget and the threads, and sorter.hpp the external sort.

#include <algorithm>
#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "kernels/word.hpp"
#include "sort/workspace.hpp"

namespace rangefold {

/// A record is `width` words, and may have a *payload*: any bytes that travel with them. Then a word with the
/// payload's length in bytes follows, and the payload itself, padded to whole words.
struct RecordFormat {
  unsigned width = 0;
  bool has_payload = false;

  [[nodiscard]] std::size_t words_for(std::size_t payload_bytes) const {
    return has_payload ? width + 1 + (payload_bytes + sizeof(Word) - 1) / sizeof(Word) : width;
  }
  [[nodiscard]] std::size_t words_of(const Word* record) const {
    return has_payload ? words_for(record[width]) : width;
  }
  [[nodiscard]] std::span<const std::byte> payload_of(const Word* record) const {
    if (!has_payload) return {};
    return {reinterpret_cast<const std::byte*>(record + width + 1), record[width]};
  }
  [[nodiscard]] std::string_view string_of(const Word* record) const {
    const std::span<const std::byte> payload = payload_of(record);
    return {reinterpret_cast<const char*>(payload.data()), payload.size()};
  }
  /// The number of records in words from a file; nothing unless they are whole ones.
  [[nodiscard]] std::optional<std::size_t> count_in(std::span<const Word> words) const {
    std::size_t count = 0;
    for (; !words.empty(); ++count) {
      if (words.size() < words_for(0) || (has_payload && words[width] > words.size_bytes()))
        return std::nullopt;
      if (words.size() < words_of(words.data())) return std::nullopt;
      words = words.subspan(words_of(words.data()));
    }
    return count;
  }
  /// Writes the payload of a record that has room for it.
  void set_payload(Word* record, std::span<const std::byte> payload) const {
    if (!has_payload) return;
    record[words_for(payload.size()) - 1] = 0;
    record[width] = payload.size();
    std::copy(payload.begin(), payload.end(), reinterpret_cast<std::byte*>(record + width + 1));
  }
};

using RecordSpan = std::span<const Word* const>;

/// Records in the order in which they were added: in memory while the budget lasts, and then in the spill
/// file. Every step of BUILD and of an update reads spools and writes spools, so none depends on what fits.
/// Many threads may read one at once. One that outgrows the budget spills the list of its blocks too.
class Spool {
 public:
  Spool(Workspace& workspace, RecordFormat format) : workspace_(&workspace), format_(format) {}
  Spool(Spool&& other) noexcept : Spool(*other.workspace_, other.format_) { swap(other); }
  Spool& operator=(Spool&& other) noexcept;
  ~Spool() { clear(); }

  /// Empty spools to share these records out to. If there are too many to keep, the parts go straight to
  /// disk, which leaves the memory to the smaller spools further down.
  [[nodiscard]] std::vector<Spool> parts(std::size_t count, RecordFormat format) const;
  /// The same, for a single spool of about as many records.
  [[nodiscard]] Spool empty_like(RecordFormat format) const;

  [[nodiscard]] Workspace& workspace() const { return *workspace_; }
  [[nodiscard]] RecordFormat format() const { return format_; }
  [[nodiscard]] RowCount size() const { return records_; }
  [[nodiscard]] bool empty() const { return records_ == 0; }
  [[nodiscard]] std::uint64_t bytes() const { return (sealed_words_ + used_words_) * sizeof(Word); }

  /// Room for one more record, to be filled before the next call.
  [[nodiscard]] Word* extend(std::size_t words) {
    if (used_words_ + words > capacity_words_) [[unlikely]]
      make_room(words);
    ++records_;
    used_words_ += words;
    // Dozens of spools are filled at once, which is more than the processor's own prefetcher follows.
    __builtin_prefetch(open_.data() + std::min(used_words_ + 16, capacity_words_), 1);
    return open_.data() + (used_words_ - words);
  }
  void append(const Word* record) {
    const std::size_t words = format_.words_of(record);
    Word* copy = extend(words);
    for (std::size_t word = 0; word < words; ++word) copy[word] = record[word];
    // A huge record has a block of its own, which must not wait in memory for the next.
    if (words > BlockPool::small_block_words && words == capacity_words_) seal();
  }
  /// Appends a record's words with another payload.
  void append(const Word* words, std::span<const std::byte> payload) {
    Word* copy = extend(format_.words_for(payload.size()));
    std::copy_n(words, format_.width, copy);
    format_.set_payload(copy, payload);
  }
  void append(const Word* words, std::string_view payload) {
    append(words, std::as_bytes(std::span(payload)));
  }
  /// Says that no record will come for a while, so that the last block can be spilled too.
  void close();
  void clear() noexcept;

  /// Records lie in blocks, and never span two.
  struct Block {
    const Word* memory;  ///< Null if the block was spilled.
    storage::SpillBlock spilled;
    std::uint32_t words;
    std::uint32_t records;
  };
  struct Loaded {
    std::vector<std::span<const Word>> blocks;
    std::size_t records = 0;
    WordArray storage;
  };

  /// Reads a spool's blocks in order.
  class BlockReader {
   public:
    explicit BlockReader(const Spool& spool) : spool_(&spool) { find_front(); }

    [[nodiscard]] bool is_done() const { return front_.words == 0; }
    /// The next block's words, valid until the next call; none at the end.
    [[nodiscard]] std::span<const Word> next();
    /// The next blocks that fit in `work_bytes`, with `bytes_per_record` more for each record; at least one.
    [[nodiscard]] Loaded load(std::size_t work_bytes, std::size_t bytes_per_record);

   private:
    void find_front();

    const Spool* spool_;
    Block front_{};
    std::size_t next_list_ = 0;
    std::vector<Block> list_;  ///< The rest of a spilled list, backwards.
    std::size_t next_sealed_ = 0;
    BlockPool::Block buffer_;
  };

  template <class Visit>
  void for_each_in(std::span<const Word> words, Visit&& visit) const {
    const RecordFormat format = format_;
    const Word* end = words.data() + words.size();
    for (const Word* record = words.data(); record != end; record += format.words_of(record)) visit(record);
  }
  template <class Visit>
  void for_each_block(Visit&& visit) const {
    for (BlockReader reader(*this); !reader.is_done();) visit(reader.next());
  }
  template <class Visit>
  void for_each(Visit&& visit) const {
    for_each_block([&](std::span<const Word> words) { for_each_in(words, visit); });
  }
  /// These two also free each block as they go, and leave the spool empty.
  void drain_blocks(const std::function<void(std::span<const Word>)>& visit);
  template <class Visit>
  void drain(Visit&& visit) {
    drain_blocks([&](std::span<const Word> words) { for_each_in(words, visit); });
  }

  /// Reads a spool one record at a time.
  class Reader {
   public:
    explicit Reader(const Spool& spool) : blocks_(spool), format_(spool.format()) { next_block(); }

    /// Null at the end. Valid until pop().
    [[nodiscard]] const Word* front() const { return record_; }
    void pop() {
      record_ += format_.words_of(record_);
      if (record_ == end_) next_block();
    }

   private:
    void next_block();

    BlockReader blocks_;
    RecordFormat format_;
    const Word* record_ = nullptr;
    const Word* end_ = nullptr;
  };

 private:
  struct Sealed : Block {
    BlockPool::Block owned;
  };

  void swap(Spool& other) noexcept;
  void make_room(std::size_t words);
  void seal();
  void spill(Sealed& block);
  void spill_list();
  [[nodiscard]] std::vector<Block> read_list(storage::SpillBlock list) const;
  void read_back(const Block& block, Word* into) const;
  [[nodiscard]] std::span<const Word> words_of(const Block& block, BlockPool::Block& buffer) const;
  void release(storage::SpillBlock& block) noexcept;

  Workspace* workspace_;
  RecordFormat format_;
  /// The blocks in order: those in spilled lists, the sealed ones, and the open one.
  std::vector<storage::SpillBlock> lists_;
  std::vector<Sealed> sealed_;
  std::uint64_t sealed_words_ = 0;
  RowCount sealed_records_ = 0;
  BlockPool::Block open_;
  std::size_t used_words_ = 0;
  std::size_t capacity_words_ = 0;
  RowCount records_ = 0;
  bool goes_to_disk_ = false;
};

/// All records of a small spool, in memory at once. The spool must outlive it.
class LoadedRecords {
 public:
  explicit LoadedRecords(const Spool& spool);

  [[nodiscard]] std::span<const Word*> records() { return records_; }

 private:
  Spool::Loaded loaded_;
  std::vector<const Word*> records_;
};

}  // namespace rangefold
