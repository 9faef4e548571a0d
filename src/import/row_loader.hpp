#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "import/row_converter.hpp"
#include "import/row_tally.hpp"
#include "import/survey.hpp"
#include "rangefold/error.hpp"

namespace rangefold::import {

/// The second reading of the input: the rows that are kept, in order. It goes no further than the survey.
class RowLoader {
 public:
  struct Options {
    InputOptions input;
    /// No reading follows this one.
    bool is_last = true;
    /// The files' `_id` columns are read too.
    bool reads_row_ids = false;
  };

  RowLoader(Survey& survey, Options options) : survey_(survey), options_(std::move(options)) {}

  /// Moves to the next row. Returns false if the survey has no more; it may have after it advances.
  bool next();
  /// Valid until the next call.
  [[nodiscard]] std::span<const Cell> cells() const { return converter_->cells(); }
  /// From the file's `_id` column; nothing if that is blank.
  [[nodiscard]] std::optional<RowId> row_id() const { return row_id_; }
  [[nodiscard]] const SurveyedFile& file() const { return survey_.files()[current_]; }
  [[nodiscard]] std::uint64_t line() const { return reader_->line(); }

  /// All but the cost.
  [[nodiscard]] ImportReport report() const;

 private:
  const Record* next_record();
  void open_reader();
  bool accept(const Record& record);
  bool read_row_id(const Record& record);
  /// Skips the row or throws. `describe` returns the fault.
  template <class Describe>
  void reject(Describe describe);

  Survey& survey_;
  Options options_;
  std::size_t current_ = 0;
  std::optional<TableReader> reader_;
  std::optional<RowConverter> converter_;
  /// The rows of the current file that were read, and that were surveyed when the converter was made.
  std::uint64_t file_rows_read_ = 0;
  std::uint64_t file_rows_ready_ = 0;
  std::uint64_t rows_read_ = 0;
  std::optional<RowId> row_id_;

  std::uint64_t rows_kept_ = 0;
  RowTally blank_keys_;
  RowTally bad_rows_;
  RowTally trimmed_rows_;
  std::string first_fault_;
};

/// Throws `error` again; one about a duplicate id with the lines that hold it. That takes another reading.
[[noreturn]] void rethrow_with_lines(const Error& error, Survey& survey);

}  // namespace rangefold::import
