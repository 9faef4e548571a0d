#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "rangefold/schema.hpp"

namespace rangefold::import {

/// Gathers rows into columns, and hands them on about a megabyte at a time.
class ColumnBatch {
 public:
  using Sink = std::function<void(std::span<const ColumnData>)>;

  ColumnBatch(const Schema& schema, Sink sink);

  /// The row's text is needed only during the call.
  void add(std::span<const Cell> row);
  void flush();

 private:
  /// One of the three is in use; times and booleans are among the integers.
  struct Cells {
    Type type = Type::text;
    std::vector<std::int64_t> integers;
    std::vector<double> floats;
    std::vector<std::string_view> texts;
    std::vector<std::uint8_t> blank;
    bool has_blank = false;
  };

  Sink sink_;
  std::size_t max_rows_;
  std::size_t rows_ = 0;
  std::vector<Cells> columns_;
  /// It never outgrows its capacity, so that views into it stay valid.
  std::vector<char> text_;
};

}  // namespace rangefold::import
