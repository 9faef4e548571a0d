#pragma once

#include <cstddef>
#include <limits>
#include <span>
#include <string>
#include <vector>

#include "import/table_plan.hpp"
#include "import/text/table_reader.hpp"

namespace rangefold::import {

/// What becomes of a named column that the table lacks.
enum class Strangers : std::uint8_t { refuse, drop, adopt };

/// Which of a file's columns feeds each column of the table.
class ColumnMap {
 public:
  static constexpr std::size_t absent = std::numeric_limits<std::size_t>::max();

  /// The file that the table's columns were taken from.
  void match_by_position(std::size_t file_columns, const TablePlan& plan);
  /// Matches the columns that are new since the last call: by name, or by position without a header.
  void match(const TableReader& reader, TablePlan& plan, Strangers strangers);

  /// The columns of the file that were matched so far.
  [[nodiscard]] std::size_t width() const { return width_; }
  [[nodiscard]] std::size_t source_of(std::size_t column) const {
    return column < sources_.size() ? sources_[column] : absent;
  }
  /// The file's `_id` column, if it feeds no column of the table.
  [[nodiscard]] std::size_t row_id_source() const { return row_id_source_; }
  /// Named columns that are dropped.
  [[nodiscard]] const std::vector<std::string>& dropped() const { return dropped_; }

  /// The first filled cell that lies beyond the header, or in a nameless column that the table lacks; or
  /// absent.
  [[nodiscard]] std::size_t first_extra(const Record& record) const;
  [[nodiscard]] bool has_extra(const Record& record) const {
    return (record.cells.size() > width_ || !nameless_.empty()) && first_extra(record) != absent;
  }

 private:
  /// Returns the columns that found no place.
  std::vector<std::size_t> match_names(std::span<const std::string> names, const TablePlan& plan);
  void place_stranger(std::size_t source, const std::string& name, TablePlan& plan, Strangers strangers);

  std::size_t width_ = 0;
  std::vector<std::size_t> sources_;
  std::vector<std::size_t> nameless_;
  std::vector<std::string> dropped_;
  std::size_t row_id_source_ = absent;
};

}  // namespace rangefold::import
