#include "sort/spool.hpp"

#include <utility>

namespace rangefold {

Spool& Spool::operator=(Spool&& other) noexcept {
  Spool taken(std::move(other));
  swap(taken);
  return *this;
}

void Spool::swap(Spool& other) noexcept {
  std::swap(workspace_, other.workspace_);
  std::swap(format_, other.format_);
  std::swap(sealed_, other.sealed_);
  std::swap(sealed_words_, other.sealed_words_);
  std::swap(sealed_records_, other.sealed_records_);
  std::swap(open_, other.open_);
  std::swap(used_words_, other.used_words_);
  std::swap(capacity_words_, other.capacity_words_);
  std::swap(records_, other.records_);
  std::swap(goes_to_disk_, other.goes_to_disk_);
}

std::vector<Spool> Spool::parts(std::size_t count, RecordFormat format) const {
  std::vector<Spool> parts;
  parts.reserve(count);
  for (std::size_t part = 0; part < count; ++part) {
    parts.emplace_back(*workspace_, format).goes_to_disk_ = bytes() > workspace_->blocks().limit_bytes();
  }
  return parts;
}

void Spool::make_room(std::size_t words) {
  BlockPool& pool = workspace_->blocks();
  const bool is_small = sealed_.empty() && used_words_ + words <= BlockPool::small_block_words;
  if (used_words_ + words > pool.block_words()) seal();
  const std::size_t needed = used_words_ + words;
  BlockPool::Block larger(pool, is_small ? std::min(4 * needed + 32, BlockPool::small_block_words)
                                         : std::max(needed, pool.block_words()));
  std::copy_n(open_.data(), used_words_, larger.data());
  open_ = std::move(larger);
  capacity_words_ = open_.capacity();
}

void Spool::seal() {
  if (used_words_ == 0) return;
  const BlockPool& pool = workspace_->blocks();
  Sealed& sealed = sealed_.emplace_back();
  sealed.words = std::exchange(used_words_, 0);
  sealed.records = records_ - std::exchange(sealed_records_, records_);
  sealed.memory = std::exchange(open_, {});
  sealed_words_ += sealed.words;
  capacity_words_ = 0;

  if (!goes_to_disk_ && pool.is_full() && bytes() > pool.limit_bytes() / 4 * 3) {
    // One spool must not keep the pool full while everything that is made from it spills.
    goes_to_disk_ = true;
    for (Sealed& block : sealed_) spill(block);
  } else if (goes_to_disk_ || pool.is_full()) {
    spill(sealed);
  }
}

void Spool::close() {
  if (capacity_words_ > BlockPool::small_block_words) seal();
}

void Spool::spill(Sealed& block) {
  if (block.memory.data() == nullptr) return;
  block.spilled = workspace_->spill_file().write(std::as_bytes(std::span(block.memory.data(), block.words)));
  block.memory = {};
}

void Spool::release(Sealed& block) noexcept {
  if (block.spilled.size_bytes != 0) workspace_->spill_file().release(std::exchange(block.spilled, {}));
  block.memory = {};
}

void Spool::clear() noexcept {
  for (Sealed& block : sealed_) release(block);
  sealed_.clear();
  open_ = {};
  sealed_words_ = sealed_records_ = used_words_ = capacity_words_ = records_ = 0;
  goes_to_disk_ = false;
}

void Spool::read_back(const Sealed& block, Word* into) const {
  workspace_->spill_file().read(block.spilled, std::as_writable_bytes(std::span(into, block.words)));
}

std::span<const Word> Spool::block(std::size_t index, BlockPool::Block& buffer) const {
  if (index == sealed_.size()) return {open_.data(), used_words_};
  workspace_->advance();
  const Sealed& sealed = sealed_[index];
  if (sealed.memory.data() != nullptr) return {sealed.memory.data(), sealed.words};
  if (buffer.capacity() < sealed.words) {
    buffer = {};
    buffer = BlockPool::Block(workspace_->blocks(), sealed.words);
  }
  read_back(sealed, buffer.data());
  return {buffer.data(), sealed.words};
}

std::size_t Spool::load(std::size_t first, std::size_t work_bytes, std::size_t bytes_per_record,
                        Loaded& into) const {
  into = {};
  std::size_t spilled_words = 0;
  std::size_t last = first;
  for (; last < blocks(); ++last) {
    const bool is_open = last == sealed_.size();
    const std::size_t records = into.records + (is_open ? records_ - sealed_records_ : sealed_[last].records);
    const std::size_t words =
        spilled_words + (is_open || sealed_[last].memory.data() != nullptr ? 0 : sealed_[last].words);
    if (last > first && words * sizeof(Word) + records * bytes_per_record > work_bytes) break;
    into.records = records;
    spilled_words = words;
  }
  if (spilled_words > 0) into.storage = WordArray(spilled_words);
  Word* next = into.storage.data();
  BlockPool::Block unused;
  for (std::size_t index = first; index < last; ++index) {
    if (index == sealed_.size() || sealed_[index].memory.data() != nullptr) {
      into.blocks.push_back(block(index, unused));
    } else {
      workspace_->advance();
      read_back(sealed_[index], next);
      into.blocks.emplace_back(next, sealed_[index].words);
      next += sealed_[index].words;
    }
  }
  return last;
}

LoadedRecords::LoadedRecords(const Spool& spool) : records_(spool.size()) {
  spool.load(0, SIZE_MAX, 0, loaded_);
  auto next = records_.begin();
  for (const auto block : loaded_.blocks)
    spool.for_each_in(block, [&](const Word* record) { *next++ = record; });
}

void Spool::Reader::next_block() {
  if (next_block_ == spool_->blocks()) {
    record_ = end_ = nullptr;
    buffer_ = {};
    return;
  }
  const std::span<const Word> words = spool_->block(next_block_++, buffer_);
  record_ = words.data();
  end_ = record_ + words.size();
}

}  // namespace rangefold
