#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "import/bytes/buffer.hpp"
#include "import/delimited/delimited_reader.hpp"

namespace rangefold::import {

enum class Format : std::uint8_t { delimited, json_lines, json_array };

/// How a file lays out its table.
struct Dialect {
  Format format = Format::delimited;
  Delimiters delimiters;
  bool has_header = true;
  /// Records above the header, or above the first row if there is none; and how many of them hold text.
  std::size_t leading_records = 0;
  std::size_t titles = 0;
  /// The header starts with a `#` that is no part of its first name.
  bool is_header_commented = false;
  /// Of JSON, the names in the first objects.
  std::vector<std::string> names;
};

/// What the caller knows about a file.
struct DialectHints {
  std::optional<char> separator = {};
  std::optional<bool> header = {};
  bool has_decimal_commas = false;
  /// Names that a header is likely to have.
  std::vector<std::string> names = {};
  /// Columns, from 0, that hold numbers or times if there is no header.
  std::vector<std::size_t> typed_columns = {};
  /// How many lines to wait for. A pipe whose rows are wanted as they come gets less patience.
  std::size_t patience_lines = sample_lines;

  static constexpr std::size_t sample_lines = 200;
};

/// Looks at the first lines, and consumes nothing.
[[nodiscard]] Dialect detect_dialect(Buffer& buffer, const DialectHints& hints);

}  // namespace rangefold::import
