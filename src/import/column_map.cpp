#include "import/column_map.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <numeric>
#include <set>

#include "cells/names.hpp"
#include "rangefold/error.hpp"

namespace rangefold::import {
namespace {

/// Our own output has the table's names, and other files those that it was built from. After a renaming the
/// same word can be in both lists, for different columns.
bool has_table_names(std::span<const std::string> names, const TablePlan& plan) {
  const auto has_all_in = [&](const std::vector<std::string_view>& list) {
    return std::ranges::all_of(names, [&](const std::string& name) {
      return name == id_name || std::ranges::find(list, name) != list.end();
    });
  };
  return std::ranges::equal(names, plan.names()) ||
         (has_all_in(plan.names()) && !has_all_in(plan.names_in_files()));
}

std::optional<std::size_t> column_named(std::string_view name, const TablePlan& plan) {
  const std::optional<std::size_t> column = cells::match_name(name, plan.names_in_files());
  return column ? column : cells::match_name(name, plan.names());
}

}  // namespace

void ColumnMap::match_by_position(std::size_t fields, const TablePlan& plan,
                                  std::span<const Constant> constants, bool has_header) {
  sources_.assign(plan.columns.size(), absent);
  std::vector<bool> is_named(plan.columns.size());
  for (const Constant& constant : constants) {
    if (const auto column = column_named(constant.name, plan)) is_named[*column] = true;
  }
  for (std::size_t column = 0; column < plan.columns.size() && (!has_header || width_ < fields); ++column) {
    if (!is_named[column]) sources_[column] = width_++;
  }
  for (; width_ < fields; ++width_) nameless_.push_back(width_);
}

void ColumnMap::match_by_name(std::span<const Field> fields, const Traits& traits, bool has_constants,
                              TablePlan& plan, Strangers strangers) {
  const std::vector<std::string> names = distinct_names(fields);
  const std::vector<std::size_t> unplaced = match_names(names, plan);
  width_ = names.size();

  const auto row_id =
      std::ranges::find_if(unplaced, [&](std::size_t source) { return names[source] == id_name; });
  const bool feeds_id = row_id != unplaced.end() && plan.id && sources_[*plan.id] == absent;
  if (row_id != unplaced.end()) (feeds_id ? sources_[*plan.id] : row_id_source_) = *row_id;

  for (const std::size_t source : unplaced) {
    const bool is_row_name = source == 0 && traits.has_row_names;
    if (is_row_name && strangers == Strangers::refuse) {
      throw Error(ErrorCode::bad_input,
                  "the header is one name short of every row, so the first column has none, and the index "
                  "has no such "
                  "column; give it a name, and then pass " +
                      mention_switch("drop_extra") + " to leave it out");
    }
    if (fields[source].name.empty() && !is_row_name && !traits.is_typed) {
      nameless_.push_back(source);
    } else if (names[source] != id_name) {
      // A lacking key explains more than the column that stands in its place.
      if (strangers == Strangers::refuse && !traits.has_open_columns && !has_constants)
        require_keys(fields, plan);
      place_stranger(source, names[source], plan, strangers);
    }
  }
}

void ColumnMap::match_constants(std::span<const Constant> constants, TablePlan& plan, Strangers strangers) {
  sources_.resize(plan.columns.size(), absent);
  for (std::size_t at = 0; at < constants.size(); ++at) {
    const std::optional<std::size_t> column = column_named(constants[at].name, plan);
    if (column && sources_[*column] == absent) sources_[*column] = Batch::first_constant + at;
    if (column || (constants[at].is_incidental && strangers != Strangers::adopt)) continue;
    place_stranger(Batch::first_constant + at, constants[at].name, plan, strangers);
  }
}

void ColumnMap::require_keys(std::span<const Field> fields, const TablePlan& plan) const {
  for (std::size_t column = 0; column < plan.columns.size(); ++column) {
    if (source_of(column) != absent || (!plan.is_key(column) && plan.id != column)) continue;
    const std::vector<std::string> names = distinct_names(fields);
    throw Error(
        ErrorCode::bad_input,
        fmt::format("it lacks the column {}, which is {}; its columns are {}",
                    excerpt(plan.columns[column].name_in_files()), plan.is_key(column) ? "a key" : "the id",
                    cells::list_names(std::vector<std::string_view>(names.begin(), names.end()))));
  }
}

std::vector<std::size_t> ColumnMap::match_names(std::span<const std::string> names, const TablePlan& plan) {
  sources_.resize(plan.columns.size(), absent);
  std::vector<std::size_t> unplaced(names.size() - width_);
  std::iota(unplaced.begin(), unplaced.end(), width_);

  std::array lists = {plan.names_in_files(), plan.names()};
  if (width_ == 0 && has_table_names(names, plan)) std::swap(lists[0], lists[1]);
  for (const bool must_be_exact : {true, false}) {
    for (const std::vector<std::string_view>& list : lists) {
      std::erase_if(unplaced, [&](std::size_t source) {
        const std::optional<std::size_t> column = cells::match_name(names[source], list);
        if (!column || sources_[*column] != absent || (must_be_exact && list[*column] != names[source]))
          return false;
        sources_[*column] = source;
        return true;
      });
    }
  }
  return unplaced;
}

void ColumnMap::place_stranger(std::size_t source, const std::string& name, TablePlan& plan,
                               Strangers strangers) {
  switch (strangers) {
    case Strangers::refuse:
      throw Error(ErrorCode::bad_input,
                  fmt::format("the index has no column {}; its columns are {}. Pass {} to leave it out",
                              excerpt(name), cells::list_names(plan.names()), mention_switch("drop_extra")));
    case Strangers::drop:
      dropped_.push_back(name);
      break;
    case Strangers::adopt:
      plan.add_column(name);
      sources_.push_back(source);
      break;
  }
}

std::size_t ColumnMap::first_extra(const Batch& batch, std::size_t row) const {
  const auto is_used = [&](std::size_t source) { return is_filled(batch.cells(source)[row]); };
  if (const auto source = std::ranges::find_if(nameless_, is_used); source != nameless_.end()) return *source;
  for (std::size_t source = width_; source < batch.columns.size(); ++source) {
    if (is_used(source)) return source;
  }
  return absent;
}

std::vector<std::string> distinct_names(std::span<const Field> fields) {
  // A name that the file gives once is never handed to another column.
  std::set<std::string> taken;
  for (const Field& field : fields) taken.insert(field.name);
  std::map<std::string, int> uses;
  std::vector<std::string> distinct;
  for (const Field& field : fields) {
    const std::string& given = field.name;
    const std::string base = given.empty() ? fmt::format("c{}", distinct.size() + 1) : given;
    std::string name = base;
    const bool keeps_name = given.empty() ? taken.insert(base).second : ++uses[base] == 1;
    if (!keeps_name) {
      for (int number = std::max(uses[base], 2); !taken.insert(name).second; ++number) {
        name = fmt::format("{}_{}", base, number);
      }
    }
    distinct.push_back(std::move(name));
  }
  return distinct;
}

}  // namespace rangefold::import
