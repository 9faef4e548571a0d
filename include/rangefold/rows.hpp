#pragma once

#include <cstddef>
#include <cstdint>
#include <iterator>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "rangefold/cell.hpp"
#include "rangefold/schema.hpp"

namespace rangefold {

/// The Column::annotation of a group's integer sums that may pass 64 bits.
inline constexpr std::string_view wide_integer_annotation = "int128";

/// Some rows of a result, column by column. The stream owns it, text included, until it moves on or is
/// destroyed.
struct RowBatch {
  struct Cells {
    const Column* column = nullptr;
    /// One of these three is filled. Times (as microseconds) and booleans are among the integers.
    std::span<const std::int64_t> integers;
    std::span<const double> floats;
    std::span<const std::string_view> texts;
    /// Nonzero where the cell is blank; empty if none is.
    std::span<const std::uint8_t> blank;
    /// In place of `integers`, for a column of sums that may pass 64 bits. `texts` then has their digits.
    std::span<const Int128> wide_integers = {};
  };

  /// Where the id is text, these only tell rows apart, and the column `_id` has the id.
  std::span<const RowId> ids;
  /// The columns that were asked for, in that order.
  std::vector<Cells> columns;
  /// Filled by Snapshot::nearest alone.
  std::span<const double> distances;

  [[nodiscard]] std::size_t size() const { return ids.size(); }
  [[nodiscard]] std::size_t column_index(std::string_view name) const;
};

/// One row of a batch, valid as long as the batch is. Columns are counted among those that were asked for.
class RowView {
 public:
  RowView(const RowBatch& batch, std::size_t row) : batch_(&batch), row_(row) {}

  [[nodiscard]] RowId id() const { return batch_->ids[row_]; }
  [[nodiscard]] std::size_t size() const { return batch_->columns.size(); }
  /// An integer sum that does not fit 64 bits comes as its digits; get<Int128>() has the number.
  [[nodiscard]] Cell operator[](std::size_t column) const;
  [[nodiscard]] Cell operator[](std::string_view name) const { return (*this)[batch_->column_index(name)]; }
  /// The cell as std::int64_t, double, Time, std::string_view or bool, or any integer as Int128. Another type
  /// or a blank is an error.
  template <class T, class NameOrIndex>
  [[nodiscard]] T get(NameOrIndex column) const {
    if constexpr (std::same_as<T, Int128>) {
      return wide_integer(column);
    } else {
      const Cell cell = (*this)[column];
      if (const T* held = std::get_if<T>(&cell)) return *held;
      refuse(cell, type_of<T>());
    }
  }
  /// Of a row from Snapshot::nearest.
  [[nodiscard]] double distance() const;

 private:
  [[nodiscard]] Int128 wide_integer(std::size_t column) const;
  [[nodiscard]] Int128 wide_integer(std::string_view name) const {
    return wide_integer(batch_->column_index(name));
  }
  [[noreturn]] static void refuse(const Cell& cell, Type wanted);

  const RowBatch* batch_;
  std::size_t row_;
};

namespace detail {
class RowStream;
}

/// A stream of rows, read once and in constant memory, by rows or by batches. It keeps its snapshot alive,
/// and needs its box no longer. It may move between threads, but serves one at a time.
class Rows {
 public:
  explicit Rows(std::unique_ptr<detail::RowStream> stream);
  Rows(Rows&&) noexcept;
  Rows& operator=(Rows&&) noexcept;
  ~Rows();

  /// The columns of every batch.
  [[nodiscard]] const std::vector<Column>& columns() const;
  /// Never an empty batch; null at the end.
  [[nodiscard]] const RowBatch* next_batch();

  class Iterator {
   public:
    using value_type = RowView;
    using difference_type = std::ptrdiff_t;

    explicit Iterator(Rows& rows) : rows_(&rows), batch_(rows.next_batch()) {}
    RowView operator*() const { return {*batch_, row_}; }
    Iterator& operator++() {
      if (++row_ == batch_->size()) *this = Iterator(*rows_);
      return *this;
    }
    void operator++(int) { ++*this; }
    bool operator==(std::default_sentinel_t) const { return batch_ == nullptr; }

   private:
    Rows* rows_;
    const RowBatch* batch_;
    std::size_t row_ = 0;
  };
  [[nodiscard]] Iterator begin() { return Iterator(*this); }
  [[nodiscard]] static std::default_sentinel_t end() { return {}; }

 private:
  std::unique_ptr<detail::RowStream> stream_;
};

}  // namespace rangefold
