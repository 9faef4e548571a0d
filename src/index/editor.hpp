#pragma once

#include <optional>
#include <vector>

#include "index/merging.hpp"

namespace rangefold {

/// Inserts and deletes batches of rows, and does the merges that are small enough for a commit: those of
/// up to `merge_rows` rows, or half as many again as the transaction changed.
class Editor {
 public:
  Editor(PageWriter& writer, const Table& table, Manifest& manifest, RowCount merge_rows)
      : writer_(writer), table_(table), manifest_(manifest), merge_rows_(merge_rows) {}

  /// Rows to delete: for each run, and then for the newest rows, their records without payloads.
  using Doomed = std::vector<Spool>;
  [[nodiscard]] Doomed no_rows() const;
  /// Returns false if there is no such row.
  bool doom(RowId id, Doomed& doomed) const;
  /// The whole record, if there is such a row.
  [[nodiscard]] Spool fetch(RowId id) const;

  /// The ids must be new.
  void insert(Spool rows);
  /// Each row at most once.
  void erase(Doomed doomed);
  RowCount erase(const KeyBox& box);
  /// Also does larger ones, if nobody else has and the runs have become too many.
  void do_small_merges();

 private:
  /// Appends the row, if there is one, to `into_for(place)`, where `place` is a position in Doomed.
  template <class IntoFor>
  bool copy_row(RowId id, IntoFor&& into_for) const;
  [[nodiscard]] RowCount most_merged_rows() const;
  /// Makes a run of the rows and of the smallest runs of a list.
  void add_run(std::vector<Run>& runs, RunKind kind, Spool rows);
  void drop(const Run& run);
  void erase_from(Run& run, Spool doomed);
  template <class Test>
  RowCount erase_newest_if(Test&& is_doomed);

  PageWriter& writer_;
  const Table& table_;
  Manifest& manifest_;
  RowCount merge_rows_;
  RowCount rows_changed_ = 0;
};

}  // namespace rangefold
