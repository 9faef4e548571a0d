#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "import/cell_rules.hpp"
#include "import/surveyed_input.hpp"

namespace rangefold::import {

/// A batch as rows of the table.
struct Converted {
  /// Its message is made only if someone asks, since most skipped rows need none.
  struct Failure {
    Fault fault = Fault::none;
    /// Among the converter's feeds.
    std::uint32_t feed = 0;
  };
  struct Note {
    std::size_t row;
    std::size_t feed;
    Remark remark;
  };

  /// The kept rows alone.
  std::vector<ColumnCells> columns;
  /// For each of them, its row in the batch.
  std::vector<std::uint32_t> kept;

  // For each row of the batch.
  std::vector<Failure> failures;
  /// From the input's `_id` column, if that is read.
  ColumnCells row_ids;

  /// Kept rows that had extra cells dropped.
  std::vector<std::size_t> trimmed;
  std::vector<Note> remarks;
  TextArena texts;
};

/// Turns the batches of one input into rows of the table, and finds all that the index would refuse in them.
/// It copies what it needs, and may serve many threads.
class Converter {
 public:
  struct Feed {
    std::size_t source;
    std::size_t column;  ///< In the plan.
    CellRules rules;
    Zone zone;
  };

  /// By what has been settled of the input so far. Every column of the plan has its type.
  Converter(const SurveyedInput& input, const TablePlan& plan, const InputOptions& options,
            bool reads_row_ids = false);

  void convert(const Batch& batch, Converted& converted) const;

  /// One for each column of the schema.
  [[nodiscard]] const std::vector<Feed>& feeds() const { return feeds_; }
  /// Whether the two give the same rows for any batch.
  [[nodiscard]] bool reads_as(const Converter& other) const;

 private:
  /// A dimension that wraps or has two ends, by its feeds.
  struct Side {
    std::uint32_t low;
    std::uint32_t high;
    std::optional<Circle> circle;
  };

  void check_shapes(const Batch& batch, Converted& converted) const;
  void check_lengths(Converted& converted) const;
  void check_side(const Side& side, Converted& converted) const;

  ColumnMap map_;
  std::vector<Feed> feeds_;
  std::vector<Side> sides_;
  bool drops_extra_;
  bool reads_row_ids_;
};

}  // namespace rangefold::import
