#pragma once

#include <memory>
#include <vector>

#include "index/batch_builder.hpp"
#include "index/forest.hpp"
#include "index/row_stream.hpp"
#include "rangefold/snapshot.hpp"
#include "row_tree/leaf_cursor.hpp"

namespace rangefold {

/// Streams rows out of a snapshot's leaves. A subclass says which come next.
class StoredRows : public detail::RowStream {
 public:
  StoredRows(std::shared_ptr<const detail::SnapshotState> snapshot, const QueryOptions& options);

  [[nodiscard]] const std::vector<Column>& columns() const final { return builder_.columns(); }
  [[nodiscard]] const RowBatch* next_batch() final;

 protected:
  /// Emits some rows, or none; returns false once there are no more.
  virtual bool advance() = 0;
  void emit(const LeafRows& rows);
  void emit(RowPlace place, std::optional<double> distance = {});

  [[nodiscard]] const Forest& forest() const { return forest_; }
  [[nodiscard]] RowTree& tree() { return tree_; }
  [[nodiscard]] bool needs_payloads() const { return builder_.needs_payloads(); }

 private:
  std::shared_ptr<const detail::SnapshotState> snapshot_;
  Forest forest_;
  RowTree tree_;
  BatchBuilder builder_;
  std::uint64_t rows_left_;
  ReadCost* cost_;
  std::uint64_t pages_reported_ = 0;
};

[[nodiscard]] Rows rows_in(std::shared_ptr<const detail::SnapshotState> snapshot, const Box& box,
                           const QueryOptions& options);
/// No row without an id.
[[nodiscard]] Rows row_with_id(std::shared_ptr<const detail::SnapshotState> snapshot, std::optional<RowId> id,
                               const QueryOptions& options);

}  // namespace rangefold
