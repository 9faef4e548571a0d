#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "import/evidence.hpp"
#include "rangefold/schema.hpp"

namespace rangefold::import {

struct PlannedColumn : Column {
  /// It has a role, and `type` is yet to be inferred.
  bool is_untyped = false;
  /// The user asked for floats, and so for large integers to be rounded.
  bool may_round = false;
  /// It has no name and so far no filled cell: what a separator at the end of each line makes.
  bool is_phantom = false;

  [[nodiscard]] const std::string& name_in_files() const { return source_name.empty() ? name : source_name; }
  [[nodiscard]] bool is_parsed() const { return is_untyped || (type != Type::text && type != Type::boolean); }
};

/// What a column's cells say about its type.
struct TypeTally {
  std::uint64_t numbers = 0;
  std::uint64_t times = 0;
  bool has_floats = false;
  bool has_infinity = false;

  [[nodiscard]] static TypeTally of(const ColumnEvidence& evidence, cells::Notation notation);
  void add(const TypeTally& other);
};

/// A schema in the making: its names and roles can change, and types can be open.
struct TablePlan {
  std::vector<PlannedColumn> columns;
  std::vector<Dimension> dimensions;
  std::vector<std::size_t> values;
  std::optional<std::size_t> id;
  /// No index has it yet.
  bool is_new = true;

  [[nodiscard]] static TablePlan of(const Schema& schema);

  [[nodiscard]] bool is_key(std::size_t column) const;
  [[nodiscard]] bool is_value(std::size_t column) const;
  [[nodiscard]] bool has_role(std::size_t column) const {
    return is_key(column) || is_value(column) || id == column;
  }
  [[nodiscard]] std::vector<std::string_view> names() const;
  [[nodiscard]] std::vector<std::string_view> names_in_files() const;

  /// Adds a text column, under another name if that one is taken.
  void add_column(const std::string& name_in_files);
  /// `name`, or else the first of `name_2`, `name_3`... that no column has.
  [[nodiscard]] std::string unused_name(const std::string& name) const;

  /// The column's type if it has one, else the one that the tally speaks for.
  [[nodiscard]] Type type_by(std::size_t column, const TypeTally& tally) const;
  /// Gives every untyped column a type, from one tally for each column.
  void infer_types(std::vector<TypeTally> tallies);

  enum class Keep : std::uint8_t { all_columns, columns_with_roles };
  [[nodiscard]] Schema to_schema(Keep keep = Keep::all_columns) const;
  /// Gives the columns of `schema` the roles that those of the same names have here.
  void give_roles_to(Schema& schema) const;
};

/// A file's names, with `c1`, `c2`... where it has none and `x_2`, `x_3`... where it repeats one.
[[nodiscard]] std::vector<std::string> distinct_names(std::span<const std::string> names);

}  // namespace rangefold::import
