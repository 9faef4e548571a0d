#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "import/pipeline.hpp"
#include "import/row_tally.hpp"

namespace rangefold::import {

/// Some consecutive kept rows of a batch. They are valid during the call that gets them.
class KeptRows {
 public:
  KeptRows(const SurveyedInput& input, const Work& work, std::size_t first, std::size_t size)
      : input_(input), work_(work), first_(first), size_(size) {}

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] KeptRows part(std::size_t first, std::size_t size) const {
    return {input_, work_, first_ + first, size};
  }

  /// One for each column of the schema.
  [[nodiscard]] std::vector<ColumnData> columns() const;
  [[nodiscard]] Cell cell(std::size_t row, std::size_t column) const;
  [[nodiscard]] std::vector<Cell> cells(std::size_t row) const;
  /// From the input's `_id` column, if that is read; nothing where it is blank.
  [[nodiscard]] std::optional<RowId> row_id(std::size_t row) const;

  [[nodiscard]] const Input& input() const { return *input_.input; }
  [[nodiscard]] std::uint64_t line(std::size_t row) const {
    return work_.batch.lines[work_.converted.kept[first_ + row]];
  }

 private:
  const SurveyedInput& input_;
  const Work& work_;
  std::size_t first_;
  std::size_t size_;
};

using RowSink = std::function<void(const KeptRows&)>;

/// Decides, in the order of the input, what becomes of converted rows: stored, skipped with a warning, or an
/// error.
class Admission {
 public:
  explicit Admission(const InputOptions& options)
      : is_strict_(options.strict), skips_bad_(options.skip_bad) {}

  /// The rows before one that is an error go to the sink first.
  void admit(const SurveyedInput& input, const TablePlan& plan, const Work& work, const RowSink& sink);
  /// After the last batch of all. It also is an error if skipping bad rows has left none of an input.
  void finish();

  /// Its counts, and its marked warnings.
  [[nodiscard]] ImportReport report() const;

 private:
  /// Returns whether the row is skipped. Else it is an error.
  [[nodiscard]] bool skips(const SurveyedInput& input, Fault fault) const;
  void note(const SurveyedInput& input, const TablePlan& plan, const Work& work, const Converted::Note& note);

  bool is_strict_;
  bool skips_bad_;
  bool is_insert_ = false;

  /// Of the current input.
  const Input* input_ = nullptr;
  bool has_kept_row_ = false;
  std::string fault_if_none_kept_;

  std::uint64_t rows_kept_ = 0;
  RowTally blank_keys_;
  RowTally bad_rows_;
  RowTally trimmed_rows_;
  std::string first_fault_;
  std::set<std::pair<std::size_t, Remark>> remarks_made_;
  std::vector<std::string> remarks_;
};

}  // namespace rangefold::import
