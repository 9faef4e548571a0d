#pragma once

#include <memory>
#include <optional>
#include <unordered_map>

#include "index/editor.hpp"
#include "index/index_state.hpp"
#include "table/row_codec.hpp"

namespace rangefold::detail {

/// Collects a transaction's changes, so that the trees get them in batches, and lets later calls see them.
class Changes {
 public:
  Changes(IndexState& index, const Resources& resources);

  [[nodiscard]] const std::shared_ptr<const Table>& table() const { return table_; }
  [[nodiscard]] RowEncoder& encoder() { return encoder_; }
  [[nodiscard]] RowId next_id() const { return manifest_.next_id; }

  /// Take a record from the encoder.
  void insert(const Word* row, bool replaces);
  bool update(const Word* row);

  bool erase(RowId id);
  RowCount erase(std::span<const KeyBox> boxes);
  [[nodiscard]] Spool fetch(RowId id);
  WriteCost commit();

 private:
  void hold(const Word* row, bool replaces);
  /// Whether the row, if it exists, may be among those that wait.
  [[nodiscard]] bool may_be_waiting(RowId id) const;
  void flush();
  void settle_claims();

  Workspace workspace_;
  storage::WriteTransaction transaction_;
  std::shared_ptr<const Table> table_;
  Manifest manifest_;
  PageWriter writer_;
  Editor editor_;
  RowEncoder encoder_;
  bool has_changes_ = false;

  /// Deletes wait here, and are applied before the inserts. An id maps to whether update() has put it back.
  Editor::Doomed doomed_;
  std::unordered_map<RowId, bool> doomed_ids_;
  Spool waiting_;
  std::optional<std::pair<RowId, RowId>> inserted_ids_;
  /// If users choose the ids, a record for each waiting row: its id, and twice its position plus one if it
  /// may replace another.
  Spool claims_;
};

}  // namespace rangefold::detail
