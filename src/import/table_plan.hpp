#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "import/column_note.hpp"
#include "import/evidence.hpp"
#include "rangefold/schema.hpp"

namespace rangefold::import {

/// Which of the roles that are chosen from the data a column's cells have not ruled out.
enum class Fitness : std::uint8_t { any, key, text, none };

struct PlannedColumn : Column {
  /// It has a role, and `type` is yet to be inferred.
  bool is_untyped = false;
  /// Its type was inferred, or will be; and it will be one of numbers or times, whatever its cells.
  bool is_inferred = false;
  bool is_never_text = false;
  /// Its role was chosen from the data.
  bool is_chosen = false;
  Fitness fitness = Fitness::any;
  /// The user asked for this type, and so for large integers to be rounded or nanoseconds to be cut.
  bool may_round = false;
  /// It has no name and so far no filled cell: what a separator at the end of each line makes.
  bool is_phantom = false;
  /// The table does not keep it.
  bool is_left_out = false;
  /// It has no role, and integers that a float would round.
  bool has_long_integers = false;
  /// What `spelling` says, or will.
  ColumnNote note = {};

  [[nodiscard]] const std::string& name_in_files() const { return source_name.empty() ? name : source_name; }
  [[nodiscard]] bool is_parsed() const { return is_untyped || (type != Type::text && type != Type::boolean); }
};

/// What a column's cells say about its type.
struct TypeTally {
  std::uint64_t numbers = 0;
  std::uint64_t times = 0;
  std::uint64_t words = 0;
  bool has_floats = false;
  bool has_infinity = false;
  bool is_string = false;

  [[nodiscard]] static TypeTally of(const ColumnEvidence& evidence, cells::Notation notation);
  void add(const TypeTally& other);
};

enum class Purpose : std::uint8_t { build, insert, rebuild };

/// A schema in the making: its names and roles can change, and types can be open.
struct TablePlan {
  std::vector<PlannedColumn> columns;
  std::vector<Dimension> dimensions;
  std::vector<std::size_t> values;
  std::optional<std::size_t> id;
  Purpose purpose = Purpose::build;
  /// The user named no key, and no value.
  bool chooses_keys = false;
  bool chooses_values = false;
  /// Bad rows are skipped, so that a column of words with some numbers is one of numbers.
  bool skips_bad = false;
  /// Columns that later inputs bring are kept.
  bool keeps_others = true;
  /// Times in text that are finer than a microsecond are cut, with a warning.
  bool may_cut_text = true;
  bool keeps_missing = false;

  [[nodiscard]] static TablePlan of(const Schema& schema, Purpose purpose);

  [[nodiscard]] bool is_key(std::size_t column) const;
  [[nodiscard]] bool is_value(std::size_t column) const;
  [[nodiscard]] bool has_role(std::size_t column) const {
    return is_key(column) || is_value(column) || id == column;
  }
  /// It is the id or a plain key, and has no role that takes numbers.
  [[nodiscard]] bool may_be_text(std::size_t column) const;
  /// Its text is looked at for numbers and times.
  [[nodiscard]] bool is_surveyed(std::size_t column) const {
    return chooses_keys || (columns[column].is_parsed() && !columns[column].is_left_out);
  }
  [[nodiscard]] std::vector<std::string_view> names() const;
  [[nodiscard]] std::vector<std::string_view> names_in_files() const;

  /// Adds a text column, under another name if that one is taken.
  void add_column(const std::string& name_in_files);
  /// A phantom has a filled cell, so it is a column, and so are those before it.
  void fill_phantom(std::size_t column);
  /// `name`, or else the first of `name_2`, `name_3`... that no column has.
  [[nodiscard]] std::string unused_name(const std::string& name) const;

  /// The column's type if it has one, else the one that the tally speaks for.
  [[nodiscard]] Type type_by(std::size_t column, const TypeTally& tally) const;
  /// Gives every untyped column a type, from one tally for each column.
  void infer_types(std::vector<TypeTally> tallies);

  /// Without the columns that are left out.
  [[nodiscard]] Schema to_schema() const;
};

}  // namespace rangefold::import
