#pragma once

#include <cstdint>
#include <memory>

#include "import/admission.hpp"
#include "import/survey.hpp"
#include "rangefold/error.hpp"

namespace rangefold::import {

/// The second reading of the input: the rows that are kept, in order. It goes no further than the survey.
class Loader {
 public:
  struct Options {
    InputOptions input;
    /// No reading follows this one.
    bool is_last = true;
    /// The inputs' `_id` columns are read too.
    bool reads_row_ids = false;
  };

  Loader(Survey& survey, Options options)
      : survey_(survey), options_(std::move(options)), admission_(options_.input) {}

  /// Hands over the rows that the survey has seen since the last call.
  void load(const RowSink& sink);

  /// All but the cost.
  [[nodiscard]] ImportReport report() const;

 private:
  void load_input(const SurveyedInput& input, const RowSink& sink);

  Survey& survey_;
  Options options_;
  Admission admission_;
  std::size_t current_ = 0;
  std::unique_ptr<Reader> reader_;
  /// Of the current input, and of all.
  std::uint64_t input_rows_read_ = 0;
  std::uint64_t rows_taken_ = 0;
};

/// All the rows of a new table, after its survey. If the roles were chosen and a cell rules one out, they are
/// chosen again and the rows start again: `begin` is called before each attempt.
[[nodiscard]] ImportReport load_new_table(Survey& survey, const std::function<void()>& begin,
                                          const RowSink& sink);

/// Throws `error` again; one about a duplicate id with the lines that hold it. That takes another reading.
[[noreturn]] void rethrow_with_lines(const Error& error, Survey& survey);

}  // namespace rangefold::import
