#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "import/bytes/buffer.hpp"
#include "import/text/line_scanner.hpp"

namespace rangefold::import {

/// One row of a file, cut into cells. Valid until its reader moves on.
struct Record {
  std::vector<std::string_view> cells;
  /// Why it has no cells, if it is malformed in a way that spares the rows after it.
  std::string fault;

  /// Cells that a short row lacks are blank.
  [[nodiscard]] std::string_view cell(std::size_t column) const {
    return column < cells.size() ? cells[column] : "";
  }
};

class RecordReader {
 public:
  explicit RecordReader(Buffer& buffer) : buffer_(buffer), lines_(buffer) {}
  RecordReader(const RecordReader&) = delete;
  RecordReader& operator=(const RecordReader&) = delete;
  virtual ~RecordReader() = default;

  /// Returns false at the end.
  virtual bool next(Record& record) = 0;
  /// Where the last record starts, also one that failed.
  [[nodiscard]] std::uint64_t line() const { return lines_.line(); }

 protected:
  Buffer& buffer_;
  LineScanner lines_;
};

}  // namespace rangefold::import
