#pragma once

#include <cstdint>
#include <deque>
#include <filesystem>
#include <functional>
#include <memory>
#include <vector>

#include "import/inputs.hpp"
#include "import/pipeline.hpp"
#include "import/surveyed_input.hpp"
#include "import/table_plan.hpp"

namespace rangefold::import {

struct SurveyOptions {
  InputOptions input;
  Resources resources;
  /// Where pipes are kept and archives unpacked, unless `resources` names a folder.
  std::filesystem::path spill_folder;
  /// Nonzero if rows are committed so many at a time. A bad row is then left for the second reading, which
  /// first stores the rows before it.
  std::uint64_t step_rows = 0;
};

/// The first reading of the input. It stores nothing, and settles what only the whole input can: types,
/// encodings, decimal marks and date orders. Of an input whose types say all, it reads only those.
class Survey {
 public:
  /// Takes the rows as they are read, by a guess at what the survey will find.
  class Follower {
   public:
    virtual ~Follower() = default;
    /// Called once the first batch of an input has been looked at; null gives up for good.
    virtual std::shared_ptr<const Converter> begin(const SurveyedInput& input) = 0;
    /// False gives up for good.
    virtual bool take(const SurveyedInput& input, const Work& work) = 0;
  };

  /// For a new table, which has the columns of the first input.
  Survey(const Data& data, const Roles& roles, SurveyOptions options);
  /// For a table that exists.
  Survey(const Data& data, const Schema& schema, SurveyOptions options);
  /// For the rows of an index, which become those of `plan`, column for column.
  Survey(const Snapshot& snapshot, const std::string& name, TablePlan plan, SurveyOptions options);
  Survey(const Survey&) = delete;
  Survey& operator=(const Survey&) = delete;

  /// Reads to the end. Afterwards every column of plan() has its type. Returns whether the follower has taken
  /// every row.
  bool finish(Follower* follower = nullptr);
  /// The same; but where there is a pipe, it stops once it has seen `rows` more rows with all their keys and
  /// no cell is in doubt. For a table that exists.
  void advance(std::uint64_t rows);
  /// Once it is finished, if it has chosen the roles.
  void choose_again(const UnfitColumn& unfit);
  [[nodiscard]] const std::vector<UnfitColumn>& unfit_columns() const { return unfit_columns_; }
  [[nodiscard]] bool is_finished() const { return is_finished_; }

  [[nodiscard]] const TablePlan& plan() const { return plan_; }
  [[nodiscard]] const SurveyOptions& options() const { return options_; }
  /// Those that it has come to. Their addresses change as it goes on.
  [[nodiscard]] const std::vector<SurveyedInput>& inputs() const { return surveyed_; }
  [[nodiscard]] const std::vector<std::string>& passed_over() const { return inputs_->passed_over(); }
  /// 0 if it does not know.
  [[nodiscard]] std::uint64_t rows() const;
  [[nodiscard]] bool has_pipe() const { return inputs_->has_pipe(); }
  [[nodiscard]] Pipeline& pipeline() { return pipeline_; }
  /// The caller's resources, less the memory that reading takes.
  [[nodiscard]] Resources resources_for_writing() const;

 private:
  Survey(SurveyOptions options, Strangers strangers);
  void hint_at_table();
  /// Returns false past the last input.
  bool open_next();
  void match_columns();
  void list_parsed_columns();
  [[nodiscard]] bool needs_reading() const;
  /// Returns false if the input ended first.
  bool read_rows(std::uint64_t rows, std::uint64_t batches = -1);
  void take(Work& work);
  void refuse_bad_row(const Work& work) const;
  void note_traits();
  void close_input();
  void settle();
  void find_long_integers();

  SurveyOptions options_;
  Strangers strangers_;
  Context context_;
  Pipeline pipeline_;
  std::unique_ptr<Inputs> inputs_;
  TablePlan plan_;
  /// The plan as it was before it was settled.
  TablePlan untyped_plan_;
  std::vector<UnfitColumn> unfit_columns_;
  std::vector<SurveyedInput> surveyed_;

  // Of the last input, while it is open.
  std::unique_ptr<Reader> reader_;
  std::shared_ptr<const Inspector> inspector_;
  std::shared_ptr<const Converter> converter_;

  Follower* follower_ = nullptr;
  bool is_reading_ = true;
  bool is_finished_ = false;
  std::uint64_t rows_with_keys_ = 0;
  std::uint64_t bytes_done_ = 0;
  std::size_t most_held_bytes_ = 0;
};

/// Throws ErrorCode::cancelled if the callback says so.
void report_progress(const Resources& resources, const Progress& progress);

/// Gives a batch the constants of its input.
void add_constants(const Input& input, Batch& batch);

}  // namespace rangefold::import
