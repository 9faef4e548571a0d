#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace rangefold::import {

/// What a sheet's number stands for, which only the way in which it is shown tells.
struct CellFormat {
  enum class Kind : std::uint8_t { number, date, date_and_clock, clock, duration };

  Kind kind = Kind::number;
  /// A whole number is padded with zeros to so many digits, as a postal code is.
  std::uint8_t digits = 0;

  [[nodiscard]] static CellFormat built_in(std::int64_t number);
  /// From a pattern such as `dd/mm/yyyy hh:mm`.
  [[nodiscard]] static CellFormat of(std::string_view pattern);

  /// The number as a text file would have it: the shortest that reads back the same, or a date and time in
  /// ISO 8601 to the millisecond, with no zone.
  [[nodiscard]] std::string spell(double number, bool counts_from_1904) const;
};

/// Undoes the escapes, such as `_x000D_`, by which a workbook's texts hold what XML cannot.
void undo_escapes(std::string& text);

}  // namespace rangefold::import
