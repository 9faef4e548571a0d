#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "import/lines/dialect.hpp"
#include "import/lines/line_file.hpp"
#include "import/lines/table_body.hpp"

namespace rangefold::import {

/// The rows of a file in any encoding and dialect. Its errors name the file and, where there is one, the
/// line.
class TableReader {
 public:
  /// Detects the dialect, unless an earlier reading has. An empty file is an error.
  TableReader(std::unique_ptr<Source> bytes, std::string name, const LineFileOptions& options,
              const DialectHints& hints, const std::optional<Dialect>& dialect = {});

  /// As TableBody's.
  [[nodiscard]] const Record* next();
  [[nodiscard]] bool fill(Batch& batch, std::size_t max_rows, const Context& context);
  [[nodiscard]] std::uint64_t line() const { return records_ ? records_->line() : 0; }

  /// Those of JSON grow with the rows.
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  [[nodiscard]] const Dialect& dialect() const { return dialect_; }
  [[nodiscard]] const LineFile& file() const { return file_; }
  [[nodiscard]] Traits traits(const DialectHints& hints) const;

 private:
  void skip_lines(std::uint64_t lines);
  void start(std::uint64_t first_line);
  template <class Read>
  auto placed(Read&& read);

  LineFile file_;
  Dialect dialect_;
  std::vector<std::string> names_;
  std::unique_ptr<RecordReader> records_;
  /// The same, unless the file is JSON.
  DelimitedReader* delimited_ = nullptr;
  std::optional<TableBody> body_;
};

}  // namespace rangefold::import
