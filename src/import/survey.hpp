#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <vector>

#include "import/surveyed_file.hpp"
#include "import/table_plan.hpp"
#include "import/text/table_reader.hpp"
#include "rangefold/import.hpp"

namespace rangefold::import {

struct SurveyOptions {
  InputOptions input;
  Resources resources;
  /// Where pipes are kept, unless `resources` names a folder.
  std::filesystem::path spill_folder;
  /// Nonzero if rows are committed so many at a time. A bad row is then left for the second reading, which
  /// first stores the rows before it.
  std::uint64_t step_rows = 0;
};

/// The first reading of the input. It stores nothing, and settles what only the whole input can: types,
/// encodings, decimal marks and date orders.
class Survey {
 public:
  /// For a new table, which has the columns of the first file.
  Survey(const std::vector<std::filesystem::path>& paths, const Roles& roles, SurveyOptions options);
  /// For a table that exists.
  Survey(const std::vector<std::filesystem::path>& paths, const Schema& schema, SurveyOptions options);
  Survey(const Survey&) = delete;
  Survey& operator=(const Survey&) = delete;

  /// Reads to the end. Afterwards every column of plan() has its type.
  void finish();
  /// The same; but where there is a pipe, it stops once it has seen `rows` more rows with all their keys and
  /// no cell is in doubt. For a table that exists.
  void advance(std::uint64_t rows);
  [[nodiscard]] bool is_finished() const { return current_ == files_.size(); }

  [[nodiscard]] const TablePlan& plan() const { return plan_; }
  [[nodiscard]] const SurveyOptions& options() const { return options_; }
  [[nodiscard]] std::vector<SurveyedFile>& files() { return files_; }
  [[nodiscard]] const std::vector<SurveyedFile>& files() const { return files_; }
  [[nodiscard]] std::uint64_t rows() const { return rows_; }
  [[nodiscard]] bool has_pipe() const;
  /// The caller's resources, less the memory that reading takes.
  [[nodiscard]] Resources resources_for_writing() const;

 private:
  Survey(const std::vector<std::filesystem::path>& paths, SurveyOptions options, Strangers strangers);

  void open_reader();
  void plan_columns(const Roles& roles);
  [[noreturn]] void refuse_without_keys();
  void hint_at_table();
  void match_columns();
  void list_parsed_columns();
  bool read_row();
  void observe(const Record& record);
  void observe_other_cells(const Record& record);
  void note_reader_state();

  SurveyOptions options_;
  Strangers strangers_;
  DialectHints hints_;
  TablePlan plan_;
  std::vector<SurveyedFile> files_;
  std::size_t current_ = 0;
  std::optional<TableReader> reader_;
  /// Of the current file, the columns that feed a phantom.
  std::vector<std::size_t> phantoms_;
  bool stops_at_bad_row_;
  std::uint64_t rows_ = 0;
  std::uint64_t rows_with_keys_ = 0;
  std::uint64_t bytes_done_ = 0;
  std::uint64_t bytes_total_ = 0;
  std::size_t most_held_bytes_ = 0;
};

/// Throws ErrorCode::cancelled if the callback says so.
void report_progress(const Resources& resources, const Progress& progress);

}  // namespace rangefold::import
