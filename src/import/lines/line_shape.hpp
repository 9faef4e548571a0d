#pragma once

#include <cstddef>
#include <cstdint>
#include <set>
#include <string>
#include <vector>

#include "cells/missing.hpp"
#include "import/delimited/alignment.hpp"
#include "import/input.hpp"
#include "import/lines/record.hpp"

namespace rangefold::import {

/// What tells a title, a header and a row apart.
struct LineShape {
  enum class Cell : std::uint8_t { blank, missing, word, typed };

  std::size_t record = 0;
  std::size_t cells = 0;
  std::size_t filled = 0;
  std::size_t filled_width = 0;  ///< Up to the last filled cell.
  std::size_t typed = 0;         ///< Numbers and times.
  std::size_t bytes = 0;
  std::size_t typed_bytes = 0;
  std::size_t names_found = 0;
  std::vector<Cell> kinds = {};
  /// For each cell, whether it is a time, or a number that could be a year.
  std::vector<bool> is_dated = {};
  /// The columns whose cell is the name of a role.
  std::vector<std::size_t> role_columns = {};
  LinePlaces places = {};
  bool starts_with_hash = false;
  bool is_comment = false;
  bool hides_name = false;  ///< Its first cell is a hinted name, or nothing, behind a `#`.
  bool fits_hints = false;  ///< The columns that should hold numbers or times do, or are missing.
  /// Its numbers are 0, 1, 2 and so on, as positions over columns are.
  bool counts_up = false;
  /// Its numbers and times, two or more, are dates or rising years.
  bool names_periods = false;
  bool starts_with_fraction = false;
  bool is_all_names = false;  ///< Each filled cell is a hinted name, and one is a word.
  /// Whether some unquoted cell after the first starts with a space, and whether some does not.
  bool has_padded_cell = false;
  bool has_unpadded_cell = false;

  [[nodiscard]] Cell kind(std::size_t column) const {
    return column < kinds.size() ? kinds[column] : Cell::blank;
  }
};

class ShapeMeter {
 public:
  ShapeMeter(char separator, const DialectHints& hints);

  [[nodiscard]] LineShape measure(const Record& record) const;

 private:
  [[nodiscard]] bool is_hinted(std::string_view cell) const;
  [[nodiscard]] bool fits_hints(const LineShape& shape) const;
  void measure_hash(const Record& record, LineShape& shape, std::set<std::string>& found) const;

  char separator_;
  const DialectHints& hints_;
  cells::Missing missing_;
  std::set<std::string> names_;
  std::set<std::string> other_names_;
};

}  // namespace rangefold::import
