#pragma once

#include <cstdint>
#include <limits>
#include <span>
#include <string>
#include <vector>

#include "import/input.hpp"
#include "import/table_plan.hpp"

namespace rangefold::import {

/// What becomes of a named column that the table lacks.
enum class Strangers : std::uint8_t { refuse, drop, adopt };

/// Which of an input's columns, its *sources*, feeds each column of the table.
class ColumnMap {
 public:
  static constexpr std::size_t absent = std::numeric_limits<std::size_t>::max();

  /// The first fields feed the first columns. Without a header, any row may fill all those that
  /// `constants` do not name.
  void match_by_position(std::size_t fields, const TablePlan& plan, std::span<const Constant> constants,
                         bool has_header);
  /// Matches the fields that are new since the last call.
  void match_by_name(std::span<const Field> fields, const Traits& traits, bool has_constants, TablePlan& plan,
                     Strangers strangers);
  /// After the fields, which win over a constant of the same name.
  void match_constants(std::span<const Constant> constants, TablePlan& plan, Strangers strangers);
  /// Throws if nothing feeds a key or the id.
  void require_keys(std::span<const Field> fields, const TablePlan& plan) const;

  /// The fields that were matched so far.
  [[nodiscard]] std::size_t width() const { return width_; }
  [[nodiscard]] std::size_t source_of(std::size_t column) const {
    return column < sources_.size() ? sources_[column] : absent;
  }
  /// The input's `_id` column, if it feeds no column of the table.
  [[nodiscard]] std::size_t row_id_source() const { return row_id_source_; }
  /// Named columns that are dropped.
  [[nodiscard]] const std::vector<std::string>& dropped() const { return dropped_; }

  /// The source of a row's first filled cell that lies beyond the header, or in a nameless column that the
  /// table lacks; or absent.
  [[nodiscard]] std::size_t first_extra(const Batch& batch, std::size_t row) const;
  /// False for most batches, whose rows then need no look.
  [[nodiscard]] bool may_have_extra(const Batch& batch) const {
    return batch.columns.size() > width_ || !nameless_.empty();
  }

 private:
  /// Returns the fields that found no place.
  std::vector<std::size_t> match_names(std::span<const std::string> names, const TablePlan& plan);
  void place_stranger(std::size_t source, const std::string& name, TablePlan& plan, Strangers strangers);

  std::size_t width_ = 0;
  std::vector<std::size_t> sources_;
  std::vector<std::size_t> nameless_;
  std::vector<std::string> dropped_;
  std::size_t row_id_source_ = absent;
};

/// The fields' names, with `c1`, `c2`... where there is none and `x_2`, `x_3`... where one is repeated.
[[nodiscard]] std::vector<std::string> distinct_names(std::span<const Field> fields);

}  // namespace rangefold::import
