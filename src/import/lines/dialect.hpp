#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "import/bytes/buffer.hpp"
#include "import/delimited/delimited_reader.hpp"
#include "import/input.hpp"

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
  /// The header is one name short of every row; and it is taken to lack the first.
  bool is_header_short = false;
  bool has_row_names = false;
  bool are_row_names_fractions = false;
  /// No cell is a number or a time, and no name was asked for: nothing tells the header from a row.
  bool is_header_assumed = false;
  /// Filled records under the header that are no rows, such as units.
  std::size_t unit_lines = 0;
  /// The first row is so unlike the others that it may be a header or a title.
  bool is_first_row_odd = false;
  bool is_geojson = false;
  /// Of JSON, the names in the first objects.
  std::vector<std::string> names;
};

/// Looks at the first lines, and consumes nothing.
[[nodiscard]] Dialect detect_dialect(Buffer& buffer, const DialectHints& hints);

}  // namespace rangefold::import
