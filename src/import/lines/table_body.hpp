#pragma once

#include <cstdint>
#include <exception>
#include <functional>
#include <string>
#include <vector>

#include "import/input.hpp"
#include "import/lines/dialect.hpp"
#include "import/lines/record.hpp"

namespace rangefold::import {

/// The rows among the records of a text file or a sheet: those that are filled, and no title, header or unit.
class TableBody {
 public:
  /// Reads what lies above the rows. `names` gets one for each column: trimmed, and empty where the table
  /// gives none. All three must outlive it.
  TableBody(RecordReader& records, const Dialect& dialect, std::vector<std::string>& names);

  /// The next row that has a filled cell or a fault; null at the end. Valid until the next call.
  [[nodiscard]] const Record* next();
  /// Whether there is one, without moving on.
  [[nodiscard]] bool has_row() { return is_record_pending_ = next() != nullptr; }
  /// Where that row starts.
  [[nodiscard]] std::uint64_t line() const { return records_.line(); }
  /// As Reader::next.
  [[nodiscard]] bool fill(Batch& batch, std::size_t max_rows, const Context& context);

  /// What there is to say of how the table was found. `place` gives "FILE, line N".
  void describe(Traits& traits, const DialectHints& hints,
                const std::function<std::string(std::uint64_t)>& place) const;

 private:
  void read_header();
  bool read_filled_record();
  [[nodiscard]] bool repeats_header() const;
  void add_to(Batch& batch, std::size_t width) const;

  RecordReader& records_;
  const Dialect& dialect_;
  std::vector<std::string>& names_;
  Record record_;
  bool is_record_pending_ = false;
  std::exception_ptr failure_;
  /// A header of numbers could not be told from a row.
  bool may_repeat_header_ = false;
  /// How often the header came again, as it does in files that were joined.
  std::uint64_t repeated_headers_ = 0;
  std::uint64_t first_line_ = 0;
  std::uint64_t first_unit_line_ = 0;
  /// The last filled line above the table that is no comment, and how it starts.
  std::uint64_t title_line_ = 0;
  std::string title_;
};

}  // namespace rangefold::import
