#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "import/text/dialect.hpp"
#include "import/text/record.hpp"
#include "import/text/text_file.hpp"

namespace rangefold::import {

/// The rows of a file in any encoding and dialect. Its errors name the file and, where there is one, the
/// line.
class TableReader {
 public:
  /// Detects the dialect. An empty file is an error.
  TableReader(std::unique_ptr<Source> bytes, std::string name, const TextOptions& options,
              const DialectHints& hints);
  /// For a second reading.
  TableReader(std::unique_ptr<Source> bytes, std::string name, const TextOptions& options, Dialect dialect);

  /// The next row that has a filled cell or a fault; null at the end. Valid until the next call.
  [[nodiscard]] const Record* next();
  /// Where that row starts.
  [[nodiscard]] std::uint64_t line() const { return records_->line(); }

  /// One for each column: trimmed, and empty where the file gives none. Those of JSON grow with the rows.
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  [[nodiscard]] const Dialect& dialect() const { return dialect_; }
  [[nodiscard]] const TextFile& file() const { return file_; }
  /// How often the header came again, as it does in files that were joined. Those rows are passed over.
  [[nodiscard]] std::uint64_t repeated_headers() const { return repeated_headers_; }

 private:
  void start();
  void read_header();
  bool read_filled_record();
  [[nodiscard]] bool repeats_header() const;

  TextFile file_;
  Dialect dialect_;
  std::vector<std::string> names_;
  std::unique_ptr<RecordReader> records_;
  Record record_;
  bool is_record_pending_ = false;
  /// A header of numbers could not be told from a row.
  bool may_repeat_header_ = false;
  std::uint64_t repeated_headers_ = 0;
};

}  // namespace rangefold::import
