#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "arrow/abi.hpp"
#include "arrow/data_type.hpp"

namespace rangefold::arrow {

[[nodiscard]] inline bool is_null(const ArrowArray& array, std::int64_t row) {
  if (array.null_count == 0 || array.buffers[0] == nullptr) return false;
  const std::int64_t bit = array.offset + row;
  return (static_cast<const std::uint8_t*>(array.buffers[0])[bit / 8] >> (bit % 8) & 1) == 0;
}

/// Turns the cells of Arrow arrays of one type into cells for one column of an index.
class CellReader {
 public:
  CellReader(DataType type, const Column& target);

  /// Text is valid until the next call. A cell that would be rounded or misread is ErrorCode::bad_input.
  [[nodiscard]] Cell read(const ArrowArray& array, std::int64_t row) {
    if (!is_plain_float_ && !is_plain_integer_) return convert(array, row);
    if (is_null(array, row)) return {};
    if (is_plain_float_) return static_cast<const double*>(array.buffers[1])[array.offset + row];
    return static_cast<const std::int64_t*>(array.buffers[1])[array.offset + row];
  }

 private:
  [[nodiscard]] Cell convert(const ArrowArray& array, std::int64_t row);
  /// The cell as its own type has it, or as its exact text. `position` includes the array's offset.
  [[nodiscard]] Cell decode(const ArrowArray& array, std::int64_t position);
  [[nodiscard]] Cell decode_time(std::int64_t ticks);
  [[nodiscard]] Cell parse(std::string_view text) const;
  [[noreturn]] void refuse(std::string_view cell, std::string_view fault) const;

  DataType type_;
  std::optional<DataType> index_type_;
  Column target_;
  bool is_plain_float_;
  bool is_plain_integer_;
  std::string text_;
};

}  // namespace rangefold::arrow
