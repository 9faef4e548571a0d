#pragma once

#include <array>
#include <span>
#include <vector>

#include "sort/sorter.hpp"

namespace rangefold {

/// Whether (key, id) is `first` or comes after it. One wide comparison, so no branch.
[[nodiscard]] inline bool is_at_least(SortKey key, SortKey first) {
  __extension__ using Wide = unsigned __int128;
  return (Wide{key.key} << 64 | key.id) >= (Wide{first.key} << 64 | first.id);
}

/// A small binary tree of comparisons that sends each record to one of several parts.
class Sieve {
 public:
  /// Names a part or a fork.
  using Node = unsigned;

  explicit Sieve(unsigned id_word) : id_word_(id_word) {}
  /// Part i takes the records from firsts[i] on; the first part takes those before it too.
  Sieve(std::span<const SortKey> firsts, SortOrder order);

  /// Parts are numbered in the order in which they are added. The node that is added last is the root.
  Node add_part();
  /// Records whose `word` and id are at least `first` go right.
  Node add_fork(unsigned word, SortKey first, Node left, Node right);

  /// Returns a visitor of whole blocks, for Spool::for_each_block, that calls `take(record, part)` in order.
  template <class Take>
  [[nodiscard]] auto sifting(RecordFormat format, Take take) const {
    return [this, format, take](std::span<const Word> block) {
      std::array<const Word*, group_size> records;
      std::array<unsigned, group_size> parts;
      for (const Word *next = block.data(), *end = next + block.size(); next != end;) {
        std::size_t count = 0;
        for (; count < group_size && next != end; next += format.words_of(next)) records[count++] = next;
        sift(std::span(records).first(count), parts.data());
        for (std::size_t at = 0; at < count; ++at) take(records[at], parts[at]);
      }
    };
  }

 private:
  static constexpr std::size_t group_size = 64;

  /// A part is a step that leads back to itself.
  struct Step {
    SortKey first;
    unsigned word;
    unsigned part;
    std::array<Node, 2> next;
  };

  /// Each comparison waits for the one before, so a group of records goes down a level at a time.
  void sift(RecordSpan records, unsigned* parts) const;
  Node add_range(std::span<const SortKey> firsts, unsigned word);

  unsigned id_word_;
  unsigned parts_ = 0;
  std::vector<Step> steps_;
  std::vector<unsigned> heights_;
};

/// Copies the records to one spool for each of `firsts`.
[[nodiscard]] std::vector<Spool> share_out(const Spool& records, std::span<const SortKey> firsts,
                                           SortOrder order);

}  // namespace rangefold
