#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "arrow/data_type.hpp"
#include "import/arrow/period.hpp"
#include "import/input.hpp"
#include "rangefold/arrow.hpp"

namespace rangefold::import {

[[nodiscard]] inline bool is_null(const ArrowArray& array, std::int64_t row) {
  if (array.null_count == 0 || array.n_buffers == 0 || array.buffers[0] == nullptr) return false;
  const std::int64_t bit = array.offset + row;
  return (static_cast<const std::uint8_t*>(array.buffers[0])[bit / 8] >> (bit % 8) & 1) == 0;
}

/// Reads the cells of Arrow arrays of one type, which must be valid. It may serve many threads.
class ArrayReader {
 public:
  /// Nesting past the limit is ErrorCode::bad_input.
  explicit ArrayReader(const ArrowSchema& schema, int depth = 0);

  [[nodiscard]] Field field() const;
  /// Its cells become text of any length: JSON, or hexadecimal digits.
  [[nodiscard]] bool expands() const;

  /// The cell points into the array or into `texts`. A cell past the limit for a row is cut off beyond it.
  [[nodiscard]] RawCell read(const ArrowArray& array, std::int64_t row, TextArena& texts) const;
  void read(const ArrowArray& array, std::int64_t first_row, std::span<RawCell> cells,
            TextArena& texts) const;

 private:
  enum class Shape : std::uint8_t {
    plain,
    dictionary,
    run_end_encoded,
    list,
    list_view,
    fixed_list,
    map,
    structure,
    dense_union,
    sparse_union,
    unknown,
  };

  struct Found {
    const ArrayReader* reader;
    const ArrowArray* array;
    std::int64_t row;
  };
  struct Range {
    std::int64_t begin;
    std::int64_t end;
  };

  void parse_nested(std::string_view format);
  /// The type of the cells, behind any dictionary or run-end encoding.
  [[nodiscard]] const ArrayReader& of_cells() const;
  [[nodiscard]] bool is_readable() const;
  /// Follows dictionaries, run-end encoding and unions to where the cell is; nothing if it is null.
  [[nodiscard]] std::optional<Found> find(const ArrowArray& array, std::int64_t row) const;
  /// Text that had to be made lies in `scratch`.
  [[nodiscard]] RawCell read_plain(const ArrowArray& array, std::int64_t position,
                                   std::string& scratch) const;
  [[nodiscard]] Range items_of(const ArrowArray& array, std::int64_t position) const;
  void append_json(std::string& out, const ArrowArray& array, std::int64_t row) const;
  void append_nested(std::string& out, const ArrowArray& array, std::int64_t position) const;

  std::string name_;
  std::string format_;
  Shape shape_ = Shape::unknown;
  /// Of plain cells; of a dictionary's indices; of a list's offsets.
  arrow::DataType type_;
  std::optional<PeriodUnit> period_;
  std::int64_t list_size_ = 0;
  /// Of a union, one for each child.
  std::vector<std::int64_t> type_codes_;
  /// A dictionary's entries are its only child.
  std::vector<ArrayReader> children_;
};

}  // namespace rangefold::import
