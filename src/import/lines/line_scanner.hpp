#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "cells/characters.hpp"
#include "import/bytes/buffer.hpp"
#include "import/lines/mark_scanner.hpp"

namespace rangefold::import {

/// Steps through a buffer from row to row, and counts lines. A line ends with LF, CR LF or CR, and a row is
/// handed over without a look at the byte after its end, which a slow pipe may not have sent yet.
class LineScanner {
 public:
  explicit LineScanner(Buffer& buffer, std::uint64_t first_line = 1)
      : buffer_(buffer), next_line_(first_line) {}

  /// Drops the previous row, so that the next starts at offset 0. Returns false at the end.
  bool begin_row() {
    line_ = next_line_;
    if (!buffer_.has(0)) return false;
    if (is_after_carriage_return_ && buffer_[0] == '\n') buffer_.consume(1);
    is_after_carriage_return_ = false;
    return buffer_.has(0);
  }

  /// The row ends at `end`, with a line end or the file's, and has `inner_line_ends` more within it. Its
  /// bytes stay in place until begin_row().
  void end_row(std::size_t end, std::size_t inner_line_ends = 0) {
    next_line_ += 1 + inner_line_ends;
    is_after_carriage_return_ = buffer_[end] == '\r';
    buffer_.consume(end < buffer_.size() ? end + 1 : end);
  }

  /// Moves on by some bytes that need not end with a line.
  void skip(std::size_t size_bytes) {
    next_line_ += cells::count_line_ends(buffer_.view().substr(0, size_bytes));
    buffer_.consume(size_bytes);
  }

  /// The first of the two bytes or of a line end from `offset` on; the buffer's size if the file ends first.
  std::size_t find(std::size_t offset, char one = '\n', char other = '\n') {
    while (true) {
      offset += MarkScanner(buffer_.data() + offset, one, other).next();
      if (offset < buffer_.size() || !buffer_.extend()) return offset;
    }
  }

  /// The next whole line, valid until the next call.
  std::optional<std::string_view> next_line() {
    if (!begin_row()) return {};
    const std::size_t end = find(0);
    const std::string_view line = buffer_.view().substr(0, end);
    end_row(end);
    return line;
  }

  /// Whether next_line() needs no more than the buffer has.
  [[nodiscard]] bool has_whole_line() const {
    const std::size_t start = is_after_carriage_return_ && buffer_.view().starts_with('\n') ? 1 : 0;
    return start + MarkScanner(buffer_.data() + start, '\n', '\n').next() < buffer_.size();
  }

  /// Where the current row starts, from 1.
  [[nodiscard]] std::uint64_t line() const { return line_; }

 private:
  Buffer& buffer_;
  std::uint64_t line_ = 0;
  std::uint64_t next_line_;
  bool is_after_carriage_return_ = false;
};

}  // namespace rangefold::import
