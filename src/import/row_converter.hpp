#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "import/surveyed_file.hpp"
#include "import/table_plan.hpp"
#include "import/text/record.hpp"

namespace rangefold::import {

/// Turns one file's records into rows of the table, and finds all that the index would refuse in them.
class RowConverter {
 public:
  enum class Outcome : std::uint8_t { converted, blank_key, bad };

  /// By what the survey has settled so far. Both must outlive it.
  RowConverter(const SurveyedFile& file, const TablePlan& plan);

  /// Extra cells are the caller's concern.
  [[nodiscard]] Outcome convert(const Record& record);
  /// After `converted`. Text cells are views into the record.
  [[nodiscard]] std::span<const Cell> cells() const { return cells_; }
  /// After any other outcome, the reason.
  [[nodiscard]] std::string fault(const Record& record) const;

 private:
  struct Feed {
    std::size_t source = ColumnMap::absent;
    std::size_t column = 0;
    Type type = Type::text;
    bool is_value = false;
    cells::Notation notation = cells::Notation::point;
    DateOrder order = DateOrder::day_first;
  };

  enum class Fault : std::uint8_t {
    none,
    blank_key,
    blank_id,
    unreadable,
    fraction,
    too_large,
    rounded,
    infinite_value,
    off_circle,
    reversed,
  };

  /// Its message is made only if someone asks, since most skipped rows need none.
  struct Failure {
    Fault fault = Fault::none;
    std::size_t column = 0;
    const Dimension* dimension = nullptr;
  };

  static Fault fault_of(cells::NumberFault fault);
  Fault convert_cell(const Feed& feed, std::string_view cell);
  [[nodiscard]] Failure check_dimension(const Dimension& dimension) const;
  [[nodiscard]] std::string unreadable_fault(const Feed& feed, std::string_view cell) const;

  const TablePlan& plan_;
  /// One for each column of the table.
  std::vector<Feed> feeds_;
  std::vector<std::size_t> keys_;
  /// Those that wrap or have two ends.
  std::vector<const Dimension*> checked_dimensions_;
  std::vector<Cell> cells_;
  Failure failure_;
};

}  // namespace rangefold::import
