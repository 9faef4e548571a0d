#pragma once

#include <optional>
#include <vector>

#include "rollups/group_map.hpp"
#include "rollups/tuple_tree.hpp"

namespace rangefold {

/// Adds rows up into one rollup's tuples, within a thread's working memory: a full hash map is sorted, and
/// merged with the tuples before it.
class TupleCounter {
 public:
  TupleCounter(Workspace& workspace, const RunRollups& run, const Rollup& rollup, RowCount most_tuples);

  /// All rows of the run's row tree.
  void add_tree(PageRef root);
  /// `finer` covers this rollup.
  void add_tuples(const Rollup& finer, const Spool& tuples);

  /// As RollupList::inexact_values, for the rows so far.
  [[nodiscard]] std::uint32_t inexact_values() const { return inexact_values_; }
  /// In order. Nothing if there are too many.
  [[nodiscard]] std::optional<Spool> finish();

 private:
  [[nodiscard]] bool has_too_many() const {
    return std::max<RowCount>(groups_.size(), sorted_.empty() ? 0 : sorted_.front().size()) > most_tuples_;
  }
  void add_leaf(const RowLeaf& leaf);
  /// For the first of `labels_`.
  void find_tuples(std::size_t count);
  [[nodiscard]] Word slab_of(Word word);
  void empty_roster(bool is_last);

  Workspace& workspace_;
  const RunRollups& run_;
  Rollup rollup_;
  TupleShape shape_;
  RowCount most_tuples_;
  std::span<const Word> slabs_;
  /// The words of the slab that was met last, and its number.
  WordRange last_words_{1, 0};
  Word last_slab_ = 0;
  GroupMap groups_;
  std::size_t group_room_;
  std::vector<Spool> sorted_;  ///< Each at least twice as long as the next.
  std::uint32_t inexact_values_ = 0;
  /// Of the records in hand: their keys one after another, and their tuples.
  std::vector<Word> labels_;
  std::array<std::uint32_t, max_packed_rows> tuples_;
};

struct CountedTuples {
  /// For each rollup. Nothing for one that has too many.
  std::vector<std::optional<Spool>> tuples;
  std::uint32_t inexact_values = 0;
};

inline constexpr RowCount any_tuples = max_word;

/// The tuples of some of a run's rollups. The rows are read only for those that no other covers; the rest
/// come from the smallest that does.
[[nodiscard]] CountedTuples count_tuples(Workspace& workspace, const RunRollups& run,
                                         std::span<const Rollup> rollups, const Subtree& rows,
                                         RowCount most_tuples);

}  // namespace rangefold
