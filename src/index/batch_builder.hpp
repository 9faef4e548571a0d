#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "dictionary/dictionary.hpp"
#include "rangefold/rows.hpp"
#include "row_tree/row_leaf.hpp"
#include "table/table.hpp"

namespace rangefold {

/// A growing array that, unlike a vector, is not cleared before it is filled, and has room after its end for
/// the rest of a SIMD vector.
template <class Number>
class Numbers {
 public:
  [[nodiscard]] Number* extend(std::size_t count) {
    constexpr std::size_t spare = 7;
    constexpr std::size_t first_capacity = 126;  // A small result fits, and malloc is quick up to here.
    if (size_ + count + spare > capacity_) {
      const std::size_t capacity = std::max({first_capacity, 2 * capacity_, size_ + count + spare});
      auto larger = std::make_unique_for_overwrite<Number[]>(capacity);
      std::copy_n(numbers_.get(), size_, larger.get());
      numbers_ = std::move(larger);
      capacity_ = capacity;
    }
    return numbers_.get() + std::exchange(size_, size_ + count);
  }
  /// The last is number 1.
  void zero_from_end(std::size_t number) { numbers_[size_ - number] = 0; }
  void clear() { size_ = 0; }
  [[nodiscard]] std::span<const Number> all() const { return {numbers_.get(), size_}; }

 private:
  std::unique_ptr<Number[]> numbers_;
  std::size_t size_ = 0;
  std::size_t capacity_ = 0;
};

/// Decodes chosen columns of chosen rows into a batch.
class BatchBuilder {
 public:
  BatchBuilder(const Table& table, Texts texts, const std::optional<std::vector<std::string>>& names);

  [[nodiscard]] const std::vector<Column>& columns() const { return columns_; }
  [[nodiscard]] bool needs_payloads() const { return !payload_outputs_.empty(); }
  [[nodiscard]] std::size_t size() const { return ids_.all().size(); }
  [[nodiscard]] bool is_full() const;

  void clear();
  void add(const RowLeaf& leaf, std::span<const std::uint16_t> rows);
  void add_distance(double distance) { distances_.push_back(distance); }
  /// Valid until the next change.
  [[nodiscard]] const RowBatch& batch();

 private:
  struct Output {
    ColumnSlot slot;
    Numbers<std::int64_t> integers;
    Numbers<double> floats;
    std::vector<std::string_view> texts;
    Numbers<std::uint8_t> blank;
  };

  void add_words(const RowLeaf& leaf, std::span<const std::uint16_t> rows, Output& output) const;
  void add_coded_texts(const RowLeaf& leaf, std::span<const std::uint16_t> rows, Output& output);
  void add_payloads(const RowLeaf& leaf, std::span<const std::uint16_t> rows);

  const Table& table_;
  Texts coded_texts_;
  std::vector<Column> columns_;
  std::vector<Output> outputs_;
  std::vector<std::size_t> payload_outputs_;
  /// For each payload field up to the last that is wanted.
  std::vector<bool> field_is_number_;
  Numbers<RowId> ids_;
  std::vector<double> distances_;
  /// The blocks that the batch's texts point into; the first `payloads_used_` are in use.
  std::vector<std::unique_ptr<LeafPayloads>> payloads_;
  std::size_t payloads_used_ = 0;
  std::size_t payload_bytes_ = 0;
  const std::byte* last_payload_leaf_ = nullptr;
  RowBatch batch_;
};

}  // namespace rangefold
