#pragma once

#include <algorithm>
#include <cstddef>
#include <iterator>
#include <memory>
#include <utility>
#include <vector>

#include "rangefold/memory/contract.hpp"

namespace rangefold {
namespace detail {

/// Records in O(log n) static structures that merge like the digits of a binary counter, so that a record
/// is rebuilt O(log n) times. A block never changes, so copies share it.
template <class Static>
class Blocks {
 public:
  using Record = Static::Record;

  /// Adds sorted records. If that throws, nothing has changed.
  void add(std::vector<Record> carry) {
    if (carry.empty()) return;
    std::size_t kept = blocks_.size();
    for (; kept > 0 && blocks_[kept - 1]->records.size() <= carry.size(); --kept) {
      carry = merged(blocks_[kept - 1]->records, carry);
    }
    blocks_.push_back(std::make_shared<const Block>(std::move(carry)));
    blocks_.erase(blocks_.begin() + kept, blocks_.end() - 1);
  }

  [[nodiscard]] Static::Answer ask(const Static::Question& question) const {
    if (blocks_.empty()) return Block({}).structure.ask(question);
    typename Static::Answer answer = blocks_.front()->structure.ask(question);
    for (std::size_t index = 1; index < blocks_.size(); ++index) {
      typename Static::Answer more = blocks_[index]->structure.ask(question);
      answer = Static::combine(std::move(answer), std::move(more));
    }
    return answer;
  }

  [[nodiscard]] std::size_t size() const {
    std::size_t count = 0;
    for (const auto& block : blocks_) count += block->records.size();
    return count;
  }

  [[nodiscard]] std::size_t copies_of(const Record& record) const {
    std::size_t count = 0;
    for (const auto& block : blocks_) {
      const auto [begin, end] = std::equal_range(block->records.begin(), block->records.end(), record);
      count += end - begin;
    }
    return count;
  }

  /// All the records, sorted. Merging from the smallest block up takes linear time.
  [[nodiscard]] std::vector<Record> records() const {
    std::vector<Record> all;
    for (std::size_t index = blocks_.size(); index > 0; --index)
      all = merged(blocks_[index - 1]->records, all);
    return all;
  }

 private:
  struct Block {
    explicit Block(std::vector<Record> sorted) : records(std::move(sorted)), structure(records) {}
    const std::vector<Record> records;
    const Static structure;
  };

  [[nodiscard]] static std::vector<Record> merged(const std::vector<Record>& first,
                                                  const std::vector<Record>& second) {
    std::vector<Record> both;
    both.reserve(first.size() + second.size());
    std::merge(first.begin(), first.end(), second.begin(), second.end(), std::back_inserter(both));
    return both;
  }

  std::vector<std::shared_ptr<const Block>> blocks_;  ///< The largest first.
};

}  // namespace detail

/// A static structure made dynamic, by Bentley and Saxe's method (1979, section 1). If building takes P(n),
/// an update takes O(P(n) log n / n) on average, and a question is asked of O(log n) structures.
///
/// Where answers can be subtracted it can erase too, and is then a DynamicStructure. An update that throws
/// changes nothing.
template <StaticStructure Static>
class Logarithmic {
 public:
  using Record = Static::Record;
  using Question = Static::Question;
  using Answer = Static::Answer;

  Logarithmic() = default;

  template <SourceOf<Record> Source>
  explicit Logarithmic(Source&& source) {
    std::vector<Record> records = detail::collect<Record>(source);
    for (const Record& record : records) detail::refuse_nan(has_nan(record));
    std::sort(records.begin(), records.end());
    inserted_.add(std::move(records));
  }

  void insert(const Record& record) {
    detail::refuse_nan(has_nan(record));
    inserted_.add(std::vector<Record>(1, record));
  }

  /// Removes one copy, by adding it to a second set whose answers are subtracted. Returns false, and changes
  /// nothing, if there is none: finding that out takes O(log^2 n) comparisons.
  bool erase(const Record& record)
    requires Invertible<Static>
  {
    if (has_nan(record) || inserted_.copies_of(record) == erased_.copies_of(record)) return false;
    detail::Blocks<Static> erased = erased_;
    erased.add(std::vector<Record>(1, record));
    // Starting afresh once half is erased keeps time and space in step with the records that are left.
    if (2 * erased.size() >= inserted_.size()) {
      inserted_ = difference(inserted_.records(), erased.records());
      erased = {};
    }
    erased_ = std::move(erased);
    return true;
  }

  [[nodiscard]] Answer ask(const Question& question) const {
    if constexpr (Invertible<Static>) {
      if (erased_.size() > 0) return Static::subtract(inserted_.ask(question), erased_.ask(question));
    }
    return inserted_.ask(question);
  }

  [[nodiscard]] static Answer combine(Answer first, Answer second) {
    return Static::combine(std::move(first), std::move(second));
  }

  [[nodiscard]] std::size_t size() const { return inserted_.size() - erased_.size(); }
  [[nodiscard]] bool empty() const { return size() == 0; }
  [[nodiscard]] static bool has_nan(const Record& record) { return detail::is_nan(record); }

 private:
  [[nodiscard]] static detail::Blocks<Static> difference(const std::vector<Record>& all,
                                                         const std::vector<Record>& gone) {
    std::vector<Record> left;
    std::set_difference(all.begin(), all.end(), gone.begin(), gone.end(), std::back_inserter(left));
    detail::Blocks<Static> blocks;
    blocks.add(std::move(left));
    return blocks;
  }

  detail::Blocks<Static> inserted_;
  detail::Blocks<Static> erased_;
};

}  // namespace rangefold
