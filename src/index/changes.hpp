#pragma once

#include <memory>
#include <optional>
#include <unordered_map>

#include "index/editor.hpp"
#include "index/index_state.hpp"
#include "index/new_rows.hpp"
#include "index/revision.hpp"

namespace rangefold::detail {

/// Collects a transaction's changes, so that the trees get them in batches, and lets later calls see them.
///
/// Between two flushes the trees do not change, and what the transaction sees is: their rows, less the
/// doomed, plus the waiting. Only the first two can be searched. So a call that may concern a waiting row
/// flushes first, and a duplicate id shows only at a flush.
class Changes {
 public:
  Changes(std::shared_ptr<IndexState> index, const Resources& resources);

  [[nodiscard]] const std::shared_ptr<const Table>& table() const { return table_; }
  [[nodiscard]] RowEncoder& encoder() { return encoder_; }
  [[nodiscard]] RowId next_id() const { return manifest_.next_id; }
  void note_thread() noexcept { revision_.transaction.note_thread(); }

  /// These two take the row that was encoded last.
  void insert(bool replaces);
  bool update();

  /// What stands for a text id, if some row may have it.
  [[nodiscard]] std::optional<RowId> id_of(std::string_view text);
  bool erase(RowId id);
  RowCount erase(const Box& box);
  /// A copy of the row, or no row.
  [[nodiscard]] Rows fetch(std::optional<RowId> id);
  WriteCost commit();

 private:
  void hold(bool replaces);
  /// Whether the row, if it exists, may be among those that wait.
  [[nodiscard]] bool may_be_waiting(RowId id) const;
  void flush();
  void settle_claims(Spool& rows);

  std::shared_ptr<IndexState> index_;
  Resources resources_;
  Revision revision_;
  Workspace workspace_;
  const std::shared_ptr<const Table>& table_ = revision_.table;
  Manifest& manifest_ = revision_.manifest;
  PageWriter writer_;
  Editor editor_;
  RowEncoder encoder_;
  RowCount rows_changed_ = 0;
  /// The rows at the start and all that came since, which tells how many left the trees.
  RowCount rows_ever_;

  /// Deletes wait here, and are applied before the inserts. An id maps to whether update() has put it back.
  Editor::Doomed doomed_;
  std::unordered_map<RowId, bool> doomed_ids_;
  NewRows waiting_;
  std::optional<std::pair<RowId, RowId>> inserted_ids_;
  /// If users choose the ids, a record for each waiting row: its id unless that is text, and twice its
  /// position plus one if it may replace another.
  Spool claims_;
};

}  // namespace rangefold::detail
