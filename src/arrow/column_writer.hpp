#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "arrow/data_type.hpp"
#include "rangefold/rows.hpp"

namespace rangefold::arrow {

/// The memory of one Arrow array.
struct ArrayBuffers {
  std::int64_t length = 0;
  std::int64_t null_count = 0;
  /// In Arrow's order. The first, the validity bitmap, is empty if there are no nulls.
  std::vector<std::string> buffers;
  std::unique_ptr<ArrayBuffers> dictionary;
};

/// Collects the cells of one column as an Arrow array. Used once.
class ColumnWriter {
 public:
  explicit ColumnWriter(const DataType& type);

  /// Returns false if the type cannot hold the cell exactly.
  [[nodiscard]] bool append(const Cell& cell);
  /// Copies a batch's numbers in one go, if they need no conversion; otherwise returns false.
  [[nodiscard]] bool append_plain(const RowBatch::Cells& cells, std::size_t first, std::size_t rows);
  /// How many of these can be appended before a dictionary has more entries than its indices reach.
  [[nodiscard]] std::size_t room_for(std::span<const std::string_view> texts) const;
  [[nodiscard]] std::size_t size_bytes() const;
  [[nodiscard]] ArrayBuffers finish();

 private:
  void append_null();
  bool append_number(const Cell& cell);
  bool append_text(std::string_view text);
  bool append_to_dictionary(std::string_view text);
  bool append_integer(std::optional<Int128> number);
  bool append_bytes(std::string_view bytes);

  /// For a dictionary, that of the indices.
  DataType type_;
  std::int64_t length_ = 0;
  std::vector<std::int64_t> null_rows_;
  /// Numbers, bits, offsets or views; the last two point into `heap_`.
  std::string cells_;
  std::string heap_;
  std::unique_ptr<ColumnWriter> dictionary_;
  std::unordered_map<std::string, std::int64_t> entries_;
};

}  // namespace rangefold::arrow
