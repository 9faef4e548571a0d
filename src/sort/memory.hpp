#pragma once

#include <atomic>
#include <cstddef>
#include <memory>
#include <mutex>
#include <vector>

#include "kernels/word.hpp"

namespace rangefold {

/// Uninitialised words. Large arrays come straight from the kernel and go back to it, so that they cannot
/// fragment the heap past the budget, and use huge pages.
class WordArray {
 public:
  WordArray() = default;
  explicit WordArray(std::size_t words);

  [[nodiscard]] Word* data() const { return words_.get(); }

 private:
  struct Release {
    std::size_t mapped_bytes;
    void operator()(Word* words) const;
  };
  std::unique_ptr<Word, Release> words_{nullptr, Release{0}};
};

/// Blocks of one size, shared by all threads and reused until the pool ends.
class BlockPool {
 public:
  BlockPool(std::size_t block_bytes, std::size_t limit_bytes);

  /// Words from the pool, or from the heap if much fewer or more than a block are asked for.
  class Block {
   public:
    Block() = default;
    Block(BlockPool& pool, std::size_t words);

    [[nodiscard]] Word* data() const { return words_.get(); }
    [[nodiscard]] std::size_t capacity() const { return words_ ? words_.get_deleter().capacity : 0; }

   private:
    struct Release {
      BlockPool* pool;
      std::size_t capacity;
      void operator()(Word* words) const;
    };
    std::unique_ptr<Word, Release> words_{nullptr, Release{nullptr, 0}};
  };

  static constexpr std::size_t small_block_words = 1024;

  [[nodiscard]] std::size_t block_words() const { return block_words_; }
  [[nodiscard]] std::size_t limit_bytes() const { return limit_bytes_; }
  /// The pool never refuses a block. Those who can spill do so while it is full.
  [[nodiscard]] bool is_full() const { return held_words_ * sizeof(Word) > limit_bytes_; }

 private:
  Word* take();
  void give_back(Word* block);

  std::size_t block_words_;
  std::size_t limit_bytes_;
  std::atomic<std::size_t> held_words_ = 0;
  std::mutex mutex_;
  std::vector<WordArray> slabs_;
  std::vector<Word*> idle_;
  std::size_t blocks_ = 0;
};

}  // namespace rangefold
