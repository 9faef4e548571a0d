#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "kernels/word.hpp"
#include "sort/workspace.hpp"

namespace rangefold {

/// A record is `width` words. With text, a length in bytes follows, then the text padded to whole words.
struct RecordFormat {
  unsigned width = 0;
  bool has_text = false;

  [[nodiscard]] std::size_t words_for(std::size_t text_bytes) const {
    return has_text ? width + 1 + (text_bytes + sizeof(Word) - 1) / sizeof(Word) : width;
  }
  [[nodiscard]] std::size_t words_of(const Word* record) const {
    return has_text ? words_for(record[width]) : width;
  }
  [[nodiscard]] std::span<const std::byte> text_of(const Word* record) const {
    if (!has_text) return {};
    return {reinterpret_cast<const std::byte*>(record + width + 1), record[width]};
  }
  /// The number of records in words from a file; nothing unless they are whole ones.
  [[nodiscard]] std::optional<std::size_t> count_in(std::span<const Word> words) const {
    std::size_t count = 0;
    for (; !words.empty(); ++count) {
      if (words.size() < words_for(0) || (has_text && words[width] > words.size_bytes())) return std::nullopt;
      if (words.size() < words_of(words.data())) return std::nullopt;
      words = words.subspan(words_of(words.data()));
    }
    return count;
  }
  /// Writes the text of a record that has room for it.
  void set_text(Word* record, std::span<const std::byte> text) const {
    if (!has_text) return;
    record[words_for(text.size()) - 1] = 0;
    record[width] = text.size();
    std::copy(text.begin(), text.end(), reinterpret_cast<std::byte*>(record + width + 1));
  }
};

using RecordSpan = std::span<const Word* const>;

/// Records in the order in which they were added: in memory while the budget lasts, and then in the spill
/// file. Every step of BUILD and of an update reads spools and writes spools, so none depends on what fits.
/// Many threads may read one at once.
class Spool {
 public:
  Spool(Workspace& workspace, RecordFormat format) : workspace_(&workspace), format_(format) {}
  Spool(Spool&& other) noexcept : Spool(*other.workspace_, other.format_) { swap(other); }
  Spool& operator=(Spool&& other) noexcept;
  ~Spool() { clear(); }

  /// Empty spools to share these records out to. If there are too many to keep, the parts go straight to
  /// disk, which leaves the memory to the smaller spools further down.
  [[nodiscard]] std::vector<Spool> parts(std::size_t count, RecordFormat format) const;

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
  }
  /// Says that no record will come for a while, so that the last block can be spilled too.
  void close();
  void clear() noexcept;

  /// Records lie in blocks, and never span two.
  [[nodiscard]] std::size_t blocks() const { return sealed_.size() + (used_words_ > 0 ? 1 : 0); }
  /// The block's words. If they must be read back, they are put in `buffer`.
  [[nodiscard]] std::span<const Word> block(std::size_t index, BlockPool::Block& buffer) const;
  struct Loaded {
    std::vector<std::span<const Word>> blocks;
    std::size_t records = 0;
    WordArray storage;
  };
  /// Reads blocks from `first` on while they fit in `work_bytes`, with `bytes_per_record` more for each
  /// record, and at least one. Returns the number of the next block.
  std::size_t load(std::size_t first, std::size_t work_bytes, std::size_t bytes_per_record,
                   Loaded& into) const;

  template <class Visit>
  void for_each_in(std::span<const Word> words, Visit&& visit) const {
    const RecordFormat format = format_;
    const Word* end = words.data() + words.size();
    for (const Word* record = words.data(); record != end; record += format.words_of(record)) visit(record);
  }
  template <class Visit>
  void for_each_block(Visit&& visit) const {
    BlockPool::Block buffer;
    for (std::size_t index = 0; index < blocks(); ++index) visit(block(index, buffer));
  }
  template <class Visit>
  void for_each(Visit&& visit) const {
    for_each_block([&](std::span<const Word> words) { for_each_in(words, visit); });
  }
  /// These two also free each block as they go, and leave the spool empty.
  template <class Visit>
  void drain_blocks(Visit&& visit) {
    std::size_t index = 0;
    for_each_block([&](std::span<const Word> words) {
      visit(words);
      if (index < sealed_.size()) release(sealed_[index++]);
    });
    clear();
  }
  template <class Visit>
  void drain(Visit&& visit) {
    drain_blocks([&](std::span<const Word> words) { for_each_in(words, visit); });
  }

  /// Reads a spool one record at a time.
  class Reader {
   public:
    explicit Reader(const Spool& spool) : spool_(&spool), format_(spool.format()) { next_block(); }

    /// Null at the end. Valid until pop().
    [[nodiscard]] const Word* front() const { return record_; }
    void pop() {
      record_ += format_.words_of(record_);
      if (record_ == end_) next_block();
    }

   private:
    void next_block();

    const Spool* spool_;
    RecordFormat format_;
    std::size_t next_block_ = 0;
    const Word* record_ = nullptr;
    const Word* end_ = nullptr;
    BlockPool::Block buffer_;
  };

 private:
  struct Sealed {
    BlockPool::Block memory;  ///< Empty if the block was spilled.
    storage::SpillBlock spilled;
    std::uint32_t words;
    std::uint32_t records;
  };

  void swap(Spool& other) noexcept;
  void make_room(std::size_t words);
  void seal();
  void spill(Sealed& block);
  void read_back(const Sealed& block, Word* into) const;
  void release(Sealed& block) noexcept;

  Workspace* workspace_;
  RecordFormat format_;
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
