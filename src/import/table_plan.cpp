#include "import/table_plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "rangefold/error.hpp"

namespace rangefold::import {

TypeTally TypeTally::of(const ColumnEvidence& evidence, cells::Notation notation) {
  return {evidence.numbers, evidence.times, evidence.words, evidence.read_as(notation).has_floats,
          evidence.has_infinity};
}

void TypeTally::add(const TypeTally& other) {
  numbers += other.numbers;
  times += other.times;
  words += other.words;
  has_floats |= other.has_floats;
  has_infinity |= other.has_infinity;
}

TablePlan TablePlan::of(const Schema& schema, Purpose purpose) {
  TablePlan plan{.dimensions = schema.dimensions(),
                 .values = schema.values(),
                 .id = schema.id_column(),
                 .purpose = purpose,
                 .keeps_missing = schema.keeps_missing()};
  for (const Column& column : schema.columns()) {
    plan.columns.push_back({column});
    plan.columns.back().note = ColumnNote::parse(column.spelling);
  }
  return plan;
}

bool TablePlan::is_key(std::size_t column) const {
  return std::ranges::any_of(dimensions, [&](const Dimension& dimension) {
    return dimension.low_column == column || dimension.high_column == column;
  });
}

bool TablePlan::is_value(std::size_t column) const {
  return std::ranges::find(values, column) != values.end();
}

bool TablePlan::may_be_text(std::size_t column) const {
  const auto takes_numbers = [&](const Dimension& dimension) {
    return (dimension.low_column == column || dimension.high_column == column) &&
           (dimension.is_interval() || dimension.circle);
  };
  return has_role(column) && !is_value(column) && !columns[column].is_never_text &&
         std::ranges::none_of(dimensions, takes_numbers);
}

std::vector<std::string_view> TablePlan::names() const {
  std::vector<std::string_view> all;
  all.reserve(columns.size());
  for (const PlannedColumn& column : columns) all.emplace_back(column.name);
  return all;
}

std::vector<std::string_view> TablePlan::names_in_files() const {
  std::vector<std::string_view> all;
  all.reserve(columns.size());
  for (const PlannedColumn& column : columns) all.emplace_back(column.name_in_files());
  return all;
}

void TablePlan::add_column(const std::string& name_in_files) {
  if (columns.size() == max_columns) {
    throw Error(ErrorCode::bad_input,
                fmt::format("the files have more than the limit of {} columns", max_columns));
  }
  Column column{unused_name(name_in_files)};
  if (column.name != name_in_files) column.source_name = name_in_files;
  columns.push_back({column});
  columns.back().is_left_out = !keeps_others;
}

void TablePlan::fill_phantom(std::size_t column) {
  for (PlannedColumn& before : std::span(columns).first(column + 1)) before.is_phantom = false;
}

std::string TablePlan::unused_name(const std::string& name) const {
  std::string candidate = name;
  for (int number = 2; candidate == id_name || std::ranges::count(columns, candidate, &Column::name) != 0;
       ++number) {
    candidate = fmt::format("{}_{}", name, number);
  }
  return candidate;
}

Type TablePlan::type_by(std::size_t column, const TypeTally& tally) const {
  if (!columns[column].is_untyped) return columns[column].type;
  const std::uint64_t typed = tally.numbers + tally.times;
  if (tally.is_string) return Type::text;
  if (tally.words > typed && may_be_text(column) && !(skips_bad && typed != 0)) return Type::text;
  if (id == column) return Type::integer;
  if (tally.times > tally.numbers && !is_value(column)) return Type::time;
  // An infinite value is a bad row, which says nothing about the others.
  const bool has_floats = tally.has_floats || (tally.has_infinity && !is_value(column));
  return has_floats || tally.numbers == 0 ? Type::floating : Type::integer;
}

void TablePlan::infer_types(std::vector<TypeTally> tallies) {
  for (const Dimension& dimension : dimensions) {
    if (!dimension.is_interval()) continue;
    tallies[dimension.low_column].add(tallies[dimension.high_column]);
    tallies[dimension.high_column] = tallies[dimension.low_column];
  }
  for (std::size_t column = 0; column < columns.size(); ++column) {
    columns[column].type = type_by(column, tallies[column]);
    columns[column].is_inferred = std::exchange(columns[column].is_untyped, false);
  }
  // The two ends of an interval share a type, also where one had its own before.
  for (const Dimension& dimension : dimensions) {
    Type& low = columns[dimension.low_column].type;
    Type& high = columns[dimension.high_column].type;
    if (low != high && low != Type::time && high != Type::time) low = high = Type::floating;
  }
}

Schema TablePlan::to_schema() const {
  Schema schema;
  for (const PlannedColumn& column : columns) {
    if (!column.is_left_out) schema.column(column);
  }
  for (const Dimension& dimension : dimensions) {
    const Column& low = columns[dimension.low_column];
    if (dimension.is_interval()) {
      schema.interval(dimension.name, low.name, columns[dimension.high_column].name, low.type);
    } else {
      schema.key(low.name, low.type);
    }
    if (dimension.circle) schema.wrap(dimension.name, *dimension.circle);
  }
  for (const std::size_t column : values) schema.value(columns[column].name, columns[column].type);
  if (id) schema.id(columns[*id].name, columns[*id].type);
  return schema.keep_missing(keeps_missing);
}

}  // namespace rangefold::import
