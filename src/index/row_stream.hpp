#pragma once

#include <memory>
#include <vector>

#include "index/forest.hpp"
#include "rangefold/snapshot.hpp"
#include "row_tree/leaf_cursor.hpp"

namespace rangefold {

/// Decodes chosen columns of chosen rows into a batch.
class BatchBuilder {
 public:
  BatchBuilder(const Table& table, const std::optional<std::vector<std::string>>& names);

  [[nodiscard]] const std::vector<Column>& columns() const { return columns_; }
  [[nodiscard]] bool needs_text() const { return !text_outputs_.empty(); }
  [[nodiscard]] std::size_t size() const { return ids_.size(); }
  [[nodiscard]] bool is_full() const;

  void clear();
  void add(const RowLeaf& leaf, std::span<const std::uint16_t> rows);
  void add_distance(double distance) { distances_.push_back(distance); }
  /// Valid until the next change.
  [[nodiscard]] const RowBatch& batch();

 private:
  struct Output {
    ColumnSlot slot;
    std::vector<std::int64_t> integers;
    std::vector<double> floats;
    std::vector<std::string_view> texts;
    std::vector<std::uint8_t> blank;
  };

  void add_words(const RowLeaf& leaf, std::span<const std::uint16_t> rows, Output& output) const;
  void add_text(const RowLeaf& leaf, std::span<const std::uint16_t> rows);

  const Table& table_;
  std::vector<Column> columns_;
  std::vector<Output> outputs_;
  std::vector<std::size_t> text_outputs_;
  /// For each text field up to the last that is wanted.
  std::vector<bool> field_is_number_;
  std::vector<RowId> ids_;
  std::vector<double> distances_;
  /// The blocks that the batch's text points into; the first `texts_used_` are in use.
  std::vector<std::unique_ptr<LeafText>> texts_;
  std::size_t texts_used_ = 0;
  std::size_t text_bytes_ = 0;
  const std::byte* last_text_leaf_ = nullptr;
  RowBatch batch_;
};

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
