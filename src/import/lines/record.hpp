#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace rangefold::import {

/// One row of a text file or a sheet, cut into cells. Valid until its reader moves on.
struct Record {
  std::vector<std::string_view> cells;
  /// Which of them are numbers that a program wrote, and not a person. It may be shorter.
  std::vector<bool> is_literal;
  /// Why it has no cells, if it is malformed in a way that spares the rows after it.
  std::string fault;

  /// Cells that a short row lacks are blank.
  [[nodiscard]] std::string_view cell(std::size_t column) const {
    return column < cells.size() ? cells[column] : "";
  }
};

class RecordReader {
 public:
  RecordReader() = default;
  RecordReader(const RecordReader&) = delete;
  RecordReader& operator=(const RecordReader&) = delete;
  virtual ~RecordReader() = default;

  /// Returns false at the end.
  virtual bool next(Record& record) = 0;
  /// Where the last record starts, also one that failed.
  [[nodiscard]] virtual std::uint64_t line() const = 0;
};

}  // namespace rangefold::import
