#pragma once

#include <string_view>

#include "import/lines/dialect.hpp"

namespace rangefold::import {

/// A file's first lines, read with one separator.
struct Trial {
  Dialect dialect;
  /// The hinted names that the header has.
  std::size_t names_found = 0;
  /// The share of rows that are as wide as the table, if that has several columns.
  double agreement = 0;
  /// The share of the rows' text that lies in numbers and times.
  double typed_share = 0;
  /// The filled lines from the header on.
  std::size_t table_lines = 0;
};

[[nodiscard]] Trial try_separator(std::string_view sample, char separator, const DialectHints& hints);
/// For rows that come cut into cells, as a sheet's do. It reads the first of them.
[[nodiscard]] Trial try_records(RecordReader& records, const DialectHints& hints);

}  // namespace rangefold::import
