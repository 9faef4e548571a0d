#pragma once

/// The one place where a cell of any format becomes a cell of a column.

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "cells/missing.hpp"
#include "import/batch.hpp"
#include "rangefold/cell.hpp"
#include "rangefold/text.hpp"

namespace rangefold::import {

/// Why a row is not stored.
enum class Fault : std::uint8_t {
  none,
  shape,  ///< It is malformed, or has an extra cell.
  blank_key,
  blank_id,
  unreadable,
  fraction,
  too_large,
  rounded,
  too_fine,
  infinite_value,
  other_currency,
  unfit,  ///< The Arrow type that the column comes back as cannot hold it.
  too_long,
  long_key,
  off_circle,
  reversed,
  not_a_row_id,
};

/// What is worth a warning in a cell that is stored.
enum class Remark : std::uint8_t { cut_time, repeated_time, skipped_time, other_notation };

/// How the cells of one source are read for one column.
struct CellRules {
  Type type = Type::text;
  /// What a missing cell does to its row.
  Fault if_missing = Fault::none;
  bool has_role = false;
  bool is_value = false;
  /// Large integers may become floats, and typed nanoseconds microseconds.
  bool may_round = false;
  /// Times in text that are finer than a microsecond are cut.
  bool may_cut_text = true;
  /// An absent cell is empty text, as it is in a text file.
  bool has_no_blanks = false;
  /// Numbers that stay text are written in another notation than a rebuild would read them in.
  bool has_other_notation = false;
  /// The source's times are typed, and are what the clocks of the zone show.
  bool has_typed_local_times = false;
  cells::Notation notation = cells::Notation::point;
  DateOrder order = DateOrder::day_first;
  /// What one of the column's numbers counts, and one of the source's. See ColumnNote.
  std::int64_t tick_nanoseconds = 0;
  std::int64_t source_tick_nanoseconds = 0;
  std::string currency = {};
  cells::Missing missing = {};
  std::string zone = {};
  /// The Arrow type that every cell must fit, if any.
  std::string must_fit = {};

  bool operator==(const CellRules&) const = default;
};

/// One column of a batch, as the index takes it. One of the three is in use; times and booleans are integers.
struct ColumnCells {
  std::vector<std::int64_t> integers;
  std::vector<double> floats;
  std::vector<std::string_view> texts;
  std::vector<std::uint8_t> blank;
  bool has_blank = false;
};

/// What came of reading one column of a batch, beside its cells.
struct ColumnOutcome {
  struct Refusal {
    std::size_t row;
    Fault fault;
  };
  struct Note {
    std::size_t row;
    Remark remark;
  };

  std::vector<Refusal> refusals;
  /// The first of each kind.
  std::vector<Note> remarks;
};

/// Text points into the raw cells, or into `texts`. `zone` is the one that the rules name.
void read_column(Batch::Cells raw, std::size_t rows, const CellRules& rules, const Zone& zone,
                 ColumnCells& cells, TextArena& texts, ColumnOutcome& outcome);

[[nodiscard]] Cell cell_in(const ColumnCells& cells, std::size_t row, Type type);

}  // namespace rangefold::import
