#pragma once

#include <compare>
#include <functional>
#include <vector>

#include "sort/spool.hpp"

namespace rangefold {

/// A key and the id that breaks its ties, so that no two rows compare equal.
struct SortKey {
  Word key = 0;
  Word id = 0;

  auto operator<=>(const SortKey&) const = default;
};

/// Which two words of a record it is sorted by.
struct SortOrder {
  unsigned key;
  unsigned id;

  [[nodiscard]] SortKey of(const Word* record) const { return {record[key], record[id]}; }
};

using RecordVisitor = std::function<void(const Word*)>;

[[nodiscard]] bool is_sorted(const Spool& records, SortOrder order);

/// Visits the records in order, within the budget. It sorts as many as fit in memory, a *pile*, with vqsort,
/// and merges the piles in as many passes as it takes. Records that are in order already cost one pass.
void visit_sorted(const Spool& records, SortOrder order, const RecordVisitor& visit);
[[nodiscard]] Spool sorted(const Spool& records, SortOrder order);

/// The same in the order of the records' payloads, byte by byte. Equal ones come in no set order.
void visit_sorted_by_payload(const Spool& records, const RecordVisitor& visit);

/// Visits in order the records of one or more spools that are each in order.
void merge_sorted(const std::vector<const Spool*>& spools, SortOrder order, const RecordVisitor& visit);

/// Sorts records that are in memory.
void sort_records(std::span<const Word*> records, SortOrder order);

/// The same, by the first `words` words, in which no two agree.
void sort_records_by_first(std::span<const Word*> records, unsigned words);

/// Visits about `wanted` records, chosen at random but the same each time, or all if there are no more.
void visit_sample(const Spool& records, std::size_t wanted, const RecordVisitor& visit);

/// The records that visit_sample() chooses, without their payloads.
class RecordSample {
 public:
  RecordSample(const Spool& records, std::size_t wanted);
  [[nodiscard]] std::span<const Word*> records() { return records_; }

 private:
  std::vector<Word> words_;
  std::vector<const Word*> records_;
};

/// The first keys of the second to last of `parts` nearly equal parts. From a sample, if there are many
/// records: a part then misses its share by a few percent.
[[nodiscard]] std::vector<SortKey> quantiles(const Spool& records, SortOrder order, std::size_t parts);

}  // namespace rangefold
