#include "sort/memory.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <new>

namespace rangefold {

namespace {
constexpr std::size_t smallest_mapping_bytes = std::size_t{256} << 10;
constexpr std::size_t huge_page_bytes = std::size_t{2} << 20;
}  // namespace

WordArray::WordArray(std::size_t words) {
  const std::size_t bytes = words * sizeof(Word);
  if (bytes < smallest_mapping_bytes) {
    words_ = {new Word[words], Release{0}};
    return;
  }
  void* mapping = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping == MAP_FAILED) throw std::bad_alloc();
  if (bytes >= huge_page_bytes) madvise(mapping, bytes, MADV_HUGEPAGE);
  words_ = {static_cast<Word*>(mapping), Release{bytes}};
}

void WordArray::Release::operator()(Word* words) const {
  if (mapped_bytes == 0) {
    delete[] words;
  } else {
    munmap(words, mapped_bytes);
  }
}

BlockPool::BlockPool(std::size_t block_bytes, std::size_t limit_bytes)
    : block_words_(block_bytes / sizeof(Word)), limit_bytes_(limit_bytes) {}

Word* BlockPool::take() {
  const std::scoped_lock lock(mutex_);
  if (idle_.empty()) {
    // Slabs double up to a huge page, so that small work does not pay for clearing one.
    const std::size_t blocks =
        std::clamp<std::size_t>(blocks_, 1, huge_page_bytes / sizeof(Word) / block_words_);
    if (idle_.capacity() < blocks_ + blocks) idle_.reserve(2 * (blocks_ + blocks));  // give_back cannot fail
    Word* slab = slabs_.emplace_back(blocks * block_words_).data();
    blocks_ += blocks;
    for (std::size_t block = blocks; block-- > 0;) idle_.push_back(slab + block * block_words_);
  }
  Word* block = idle_.back();
  idle_.pop_back();
  return block;
}

void BlockPool::give_back(Word* block) {
  const std::scoped_lock lock(mutex_);
  idle_.push_back(block);
}

BlockPool::Block::Block(BlockPool& pool, std::size_t words) {
  if (words > small_block_words && words <= pool.block_words_) {
    words_ = {pool.take(), Release{&pool, pool.block_words_}};
  } else {
    words_ = {new Word[words], Release{&pool, words}};
  }
  pool.held_words_ += capacity();
}

void BlockPool::Block::Release::operator()(Word* words) const {
  pool->held_words_ -= capacity;
  if (capacity == pool->block_words_) {
    pool->give_back(words);
  } else {
    delete[] words;
  }
}

}  // namespace rangefold
