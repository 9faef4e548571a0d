#pragma once

#include <memory>
#include <vector>

#include "index/batch_builder.hpp"
#include "index/forest.hpp"
#include "rangefold/snapshot.hpp"
#include "row_tree/leaf_cursor.hpp"

namespace rangefold {

namespace detail {

/// The engine behind Rows. A subclass says which rows come next.
class RowStream {
 public:
  RowStream(std::shared_ptr<const SnapshotState> snapshot, const QueryOptions& options);
  virtual ~RowStream() = default;
  RowStream(const RowStream&) = delete;
  RowStream& operator=(const RowStream&) = delete;

  [[nodiscard]] const std::vector<Column>& columns() const { return builder_.columns(); }
  [[nodiscard]] const RowBatch* next_batch();

 protected:
  /// For rows that were copied out of a transaction.
  RowStream(std::shared_ptr<const Contents> contents, const QueryOptions& options);

  /// Emits some rows, or none; returns false once there are no more.
  virtual bool advance() = 0;
  void emit(const LeafRows& rows);
  void emit(RowPlace place, std::optional<double> distance = {});

  [[nodiscard]] const Forest& forest() const { return forest_; }
  [[nodiscard]] RowTree& tree() { return tree_; }
  [[nodiscard]] bool needs_text() const { return builder_.needs_text(); }

 private:
  std::shared_ptr<const SnapshotState> snapshot_;
  std::shared_ptr<const Contents> copied_;
  Forest forest_;
  RowTree tree_;
  BatchBuilder builder_;
  std::uint64_t rows_left_;
  ReadCost* cost_;
  std::uint64_t pages_reported_ = 0;
};

}  // namespace detail

/// Streams the rows in some boxes that share none.
[[nodiscard]] Rows rows_in(std::shared_ptr<const detail::SnapshotState> snapshot,
                           std::span<const KeyBox> boxes, const QueryOptions& options);
[[nodiscard]] Rows row_with_id(std::shared_ptr<const detail::SnapshotState> snapshot, RowId id,
                               const QueryOptions& options);
/// A stream that owns its one record, or none if that is null.
[[nodiscard]] Rows copied_row(std::shared_ptr<const Table> table, const Word* record);

}  // namespace rangefold
