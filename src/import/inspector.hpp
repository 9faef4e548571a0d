#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "cells/missing.hpp"
#include "import/surveyed_input.hpp"

namespace rangefold::import {

/// What the cells of one batch say.
struct Observation {
  /// A row that no reading can store.
  struct BadRow {
    std::size_t row;
    /// Among the parsed columns; unset if the row is malformed or has an extra cell.
    std::optional<std::size_t> parsed;
  };

  /// One for each parsed column.
  std::vector<ColumnEvidence> evidence;
  NotationVotes other_notations;
  /// Columns of the table that were phantoms, and have a filled cell.
  std::vector<std::size_t> filled_phantoms;
  std::uint64_t rows_with_keys = 0;
  std::optional<BadRow> first_bad_row;
};

/// Gathers evidence from the batches of one input. It copies what it needs, and may serve many threads.
class Inspector {
 public:
  Inspector(const SurveyedInput& input, const TablePlan& plan, const InputOptions& options);

  void inspect(const Batch& batch, Observation& observation) const;
  /// Whether it still looks for what the survey has found by now.
  [[nodiscard]] bool has_needless_work(const SurveyedInput& input) const;
  /// For a column from a folder, of an input that is not read.
  [[nodiscard]] static ColumnEvidence evidence_of(const Constant& constant, const InputOptions& options);

 private:
  struct Watched {
    std::size_t source;
    bool is_key;
    /// A word in it may be no fault, and one in a string is none.
    bool may_be_text;
    bool is_string;
    bool is_year_first;
    cells::Missing missing;
  };

  void inspect_other_cells(const Batch& batch, Observation& observation) const;

  ColumnMap map_;
  std::vector<Watched> parsed_;
  std::vector<std::size_t> phantoms_;
  bool drops_extra_;
  bool counts_texts_;
  /// The other columns may yet have to settle the decimal mark.
  bool needs_other_notations_;
};

/// What a column of an input takes for missing.
[[nodiscard]] cells::Missing missing_of(const Field& field, const InputOptions& options);

}  // namespace rangefold::import
