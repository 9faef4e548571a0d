#include "sort/spool.hpp"

#include <utility>

#include "sort/narrowing.hpp"
#include "storage/failure.hpp"

namespace rangefold {

namespace {
constexpr std::size_t blocks_in_a_list = 128;
}

Spool& Spool::operator=(Spool&& other) noexcept {
  Spool taken(std::move(other));
  swap(taken);
  return *this;
}

void Spool::swap(Spool& other) noexcept {
  std::swap(workspace_, other.workspace_);
  std::swap(format_, other.format_);
  std::swap(lists_, other.lists_);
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
  for (std::size_t part = 0; part < count; ++part) parts.push_back(empty_like(format));
  return parts;
}

Spool Spool::empty_like(RecordFormat format) const {
  Spool spool(*workspace_, format);
  spool.goes_to_disk_ = bytes() > workspace_->blocks().limit_bytes();
  return spool;
}

void Spool::make_room(std::size_t words) {
  BlockPool& pool = workspace_->blocks();
  const bool is_small = sealed_words_ == 0 && used_words_ + words <= BlockPool::small_block_words;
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
  sealed.owned = std::exchange(open_, {});
  sealed.memory = sealed.owned.data();
  sealed_words_ += sealed.words;
  capacity_words_ = 0;

  if (!goes_to_disk_ && pool.is_full() && bytes() > pool.limit_bytes() / 4 * 3) {
    // One spool must not keep the pool full while everything that is made from it spills.
    goes_to_disk_ = true;
    for (Sealed& block : sealed_) spill(block);
  } else if (goes_to_disk_ || pool.is_full()) {
    spill(sealed);
  }
  if (goes_to_disk_ && sealed_.size() >= blocks_in_a_list) spill_list();
}

void Spool::close() {
  if (capacity_words_ > BlockPool::small_block_words) seal();
  // A sort keeps thousands of closed spools.
  if (goes_to_disk_ && sealed_.size() >= blocks_in_a_list / 16) spill_list();
}

void Spool::spill(Sealed& block) {
  if (block.memory == nullptr) return;
  const std::span words(block.memory, block.words);
  storage::SpillFile& file = workspace_->spill_file();
  block.spilled =
      format_.has_payload ? file.write(std::as_bytes(words)) : file.write(narrowed(words, format_.width));
  block.memory = nullptr;
  block.owned = {};
}

void Spool::spill_list() {
  const std::vector<Block> list(sealed_.begin(), sealed_.end());
  lists_.push_back(workspace_->spill_file().write(std::as_bytes(std::span(list))));
  sealed_ = std::vector<Sealed>();
}

std::vector<Spool::Block> Spool::read_list(storage::SpillBlock list) const {
  std::vector<Block> blocks(list.size_bytes / sizeof(Block));
  if (!blocks.empty()) workspace_->spill_file().read(list, std::as_writable_bytes(std::span(blocks)));
  return blocks;
}

void Spool::read_back(const Block& block, Word* into) const {
  const std::span words(into, block.words);
  if (format_.has_payload) return workspace_->spill_file().read(block.spilled, std::as_writable_bytes(words));
  std::vector<std::byte> bytes(block.spilled.size_bytes);
  workspace_->spill_file().read(block.spilled, bytes);
  widen(bytes, format_.width, words);
}

std::span<const Word> Spool::words_of(const Block& block, BlockPool::Block& buffer) const {
  workspace_->advance();
  if (block.memory != nullptr) return {block.memory, block.words};
  if (buffer.capacity() < block.words) {
    buffer = {};
    buffer = BlockPool::Block(workspace_->blocks(), block.words);
  }
  read_back(block, buffer.data());
  return {buffer.data(), block.words};
}

void Spool::release(storage::SpillBlock& block) noexcept {
  if (block.size_bytes != 0) workspace_->spill_file().release(std::exchange(block, {}));
}

void Spool::drain_blocks(const std::function<void(std::span<const Word>)>& visit) {
  BlockPool::Block buffer;
  for (storage::SpillBlock& list : lists_) {
    std::vector<Block> blocks = read_list(list);
    release(list);
    for (Block& block : blocks) {
      visit(words_of(block, buffer));
      release(block.spilled);
    }
  }
  for (Sealed& block : sealed_) {
    visit(words_of(block, buffer));
    release(block.spilled);
    block.owned = {};
  }
  if (used_words_ > 0) visit({open_.data(), used_words_});
  clear();
}

void Spool::clear() noexcept {
  for (storage::SpillBlock& list : lists_) {
    // If the list cannot be read, its blocks' space comes back only when the work ends.
    storage::best_effort([&] {
      for (Block& block : read_list(list)) release(block.spilled);
    });
    release(list);
  }
  for (Sealed& block : sealed_) release(block.spilled);
  lists_.clear();
  sealed_.clear();
  open_ = {};
  sealed_words_ = sealed_records_ = used_words_ = capacity_words_ = records_ = 0;
  goes_to_disk_ = false;
}

void Spool::BlockReader::find_front() {
  const Spool& spool = *spool_;
  if (list_.empty() && next_list_ < spool.lists_.size()) {
    list_ = spool.read_list(spool.lists_[next_list_++]);
    std::ranges::reverse(list_);
  }
  if (!list_.empty()) {
    front_ = list_.back();
    list_.pop_back();
  } else if (next_sealed_ < spool.sealed_.size()) {
    front_ = spool.sealed_[next_sealed_++];
  } else if (next_sealed_++ == spool.sealed_.size()) {
    front_ = {spool.open_.data(),
              {},
              static_cast<std::uint32_t>(spool.used_words_),
              static_cast<std::uint32_t>(spool.records_ - spool.sealed_records_)};
  } else {
    front_ = {};
  }
}

std::span<const Word> Spool::BlockReader::next() {
  if (is_done()) {
    buffer_ = {};
    return {};
  }
  const std::span<const Word> words = spool_->words_of(front_, buffer_);
  find_front();
  return words;
}

Spool::Loaded Spool::BlockReader::load(std::size_t work_bytes, std::size_t bytes_per_record) {
  Loaded loaded;
  std::vector<Block> blocks;
  std::size_t spilled_words = 0;
  for (; !is_done(); find_front()) {
    const std::size_t records = loaded.records + front_.records;
    const std::size_t words = spilled_words + (front_.memory == nullptr ? front_.words : 0);
    if (!blocks.empty() && words * sizeof(Word) + records * bytes_per_record > work_bytes) break;
    blocks.push_back(front_);
    loaded.records = records;
    spilled_words = words;
  }
  if (spilled_words > 0) loaded.storage = WordArray(spilled_words);
  Word* unused = loaded.storage.data();
  for (const Block& block : blocks) {
    spool_->workspace_->advance();
    loaded.blocks.emplace_back(block.memory == nullptr ? unused : block.memory, block.words);
    if (block.memory == nullptr) spool_->read_back(block, std::exchange(unused, unused + block.words));
  }
  return loaded;
}

LoadedRecords::LoadedRecords(const Spool& spool)
    : loaded_(Spool::BlockReader(spool).load(SIZE_MAX, 0)), records_(spool.size()) {
  auto next = records_.begin();
  for (const auto block : loaded_.blocks)
    spool.for_each_in(block, [&](const Word* record) { *next++ = record; });
}

void Spool::Reader::next_block() {
  const std::span<const Word> words = blocks_.next();
  record_ = words.data();
  end_ = record_ + words.size();
}

}  // namespace rangefold
