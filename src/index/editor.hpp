#pragma once

#include <optional>
#include <vector>

#include "index/manifest.hpp"

namespace rangefold {

/// Inserts and deletes batches of rows: decides which run each goes to, and when runs merge.
class Editor {
 public:
  Editor(PageWriter& writer, const Table& table, Manifest& manifest)
      : writer_(writer), table_(table), manifest_(manifest) {}

  /// Rows to delete: for each run, and then for the newest rows, their records without text.
  using Doomed = std::vector<Spool>;
  [[nodiscard]] Doomed no_rows() const;
  /// Returns false if there is no such row.
  bool doom(RowId id, Doomed& doomed) const;
  /// The whole record, if there is such a row.
  [[nodiscard]] Spool fetch(RowId id) const;

  /// The ids must be new.
  void insert(Spool rows);
  /// Each row at most once.
  void erase(const Doomed& doomed);
  RowCount erase(const KeyBox& box);

 private:
  /// Appends the row, if there is one, to `into_for(place)`, where `place` is a position in Doomed.
  template <class IntoFor>
  bool copy_row(RowId id, IntoFor&& into_for) const;
  /// Moves a run's rows to `into`, and frees its pages.
  void dissolve(const Run& run, Spool& into);
  void free(const Run& run);
  void drop(std::size_t run);
  void erase_from(std::size_t run, const Spool& doomed);
  template <class Test>
  RowCount erase_newest_if(Test&& is_doomed);
  void sort_runs();

  PageWriter& writer_;
  const Table& table_;
  Manifest& manifest_;
};

}  // namespace rangefold
