#pragma once

#include <cstdint>
#include <initializer_list>
#include <memory>
#include <span>
#include <string_view>

#include "rangefold/box.hpp"
#include "rangefold/options.hpp"
#include "rangefold/rows.hpp"

namespace rangefold {

namespace detail {
class TransactionState;
}

/// Changes that become visible and durable together, or not at all. It sees its own changes.
///
/// It holds the index's one write lock until it ends, and rolls back unless committed. It may move between
/// threads, but serves one at a time.
///
/// A row with a blank id, a blank key that may not be missing, an infinite value, or a cell that its column
/// cannot hold exactly is refused with ErrorCode::bad_input, and the transaction goes on. (Of columns, the
/// rows before it are in.) NaN is a blank. Any other failure ends the transaction. Rows are stored in
/// batches, so a duplicate id may be reported by a later call, at the latest by commit().
class Transaction {
 public:
  explicit Transaction(std::unique_ptr<detail::TransactionState> state);
  Transaction(Transaction&&) noexcept;
  Transaction& operator=(Transaction&&) noexcept;
  ~Transaction();

  [[nodiscard]] const Schema& schema() const;
  [[nodiscard]] Box box() const;
  /// False once committed, rolled back or failed.
  [[nodiscard]] bool is_open() const;

  /// Returns the id, or 0 if that is text.
  RowId insert(std::span<const Cell> row);
  RowId insert(std::initializer_list<Cell> row) { return insert(std::span(row)); }
  /// One entry for each column of the schema, all of one length.
  void insert_columns(std::span<const ColumnData> columns);

  /// Inserts, in place of any row with the same id. The schema must have an id column.
  RowId replace(std::span<const Cell> row);
  RowId replace(std::initializer_list<Cell> row) { return replace(std::span(row)); }
  void replace_columns(std::span<const ColumnData> columns);
  /// Gives the row `id` new cells, and returns false if there is no such row. For text ids, use replace().
  bool update(RowId id, std::span<const Cell> row);
  bool update(RowId id, std::initializer_list<Cell> row) { return update(id, std::span(row)); }

  /// Each returns how many rows it deleted. Unknown ids are skipped.
  bool erase(RowId id);
  bool erase(std::string_view id);
  std::uint64_t erase(std::span<const RowId> ids);
  std::uint64_t erase(std::span<const std::string_view> ids);
  std::uint64_t erase(const Box& box);

  /// The row with this id, or no row. The result is a copy, which later changes leave alone.
  [[nodiscard]] Rows fetch(RowId id);
  [[nodiscard]] Rows fetch(std::string_view id);

  /// Durable on return.
  WriteCost commit();
  void rollback() noexcept;

 private:
  std::unique_ptr<detail::TransactionState> state_;
};

}  // namespace rangefold
