#include "import/column_map.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <numeric>

#include "cells/characters.hpp"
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

}  // namespace

void ColumnMap::match_by_position(std::size_t file_columns, const TablePlan& plan) {
  // A file without a header has no declared width: any row may fill the table's.
  width_ = std::max(file_columns, plan.columns.size());
  sources_.resize(plan.columns.size());
  std::iota(sources_.begin(), sources_.end(), 0);
  for (std::size_t source = sources_.size(); source < width_; ++source) nameless_.push_back(source);
}

void ColumnMap::match(const TableReader& reader, TablePlan& plan, Strangers strangers) {
  if (!reader.dialect().has_header) return match_by_position(reader.names().size(), plan);
  const std::vector<std::string> names = distinct_names(reader.names());
  const bool is_first_call = width_ == 0;
  const std::vector<std::size_t> unplaced = match_names(names, plan);
  width_ = names.size();

  const auto row_id =
      std::ranges::find_if(unplaced, [&](std::size_t source) { return names[source] == id_name; });
  const bool feeds_id = row_id != unplaced.end() && plan.id && sources_[*plan.id] == absent;
  if (row_id != unplaced.end()) (feeds_id ? sources_[*plan.id] : row_id_source_) = *row_id;

  for (std::size_t column = 0; is_first_call && column < plan.columns.size(); ++column) {
    if (sources_[column] != absent || (!plan.is_key(column) && plan.id != column)) continue;
    const std::vector<std::string_view> views(names.begin(), names.end());
    throw Error(ErrorCode::bad_input,
                unknown_name_message("column", plan.columns[column].name_in_files(), views));
  }
  for (const std::size_t source : unplaced) {
    if (reader.names()[source].empty()) {
      nameless_.push_back(source);
    } else if (names[source] != id_name) {
      place_stranger(source, names[source], plan, strangers);
    }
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
      throw Error(
          ErrorCode::bad_input,
          fmt::format("the index has no column {}; its columns are {}. Pass --drop-extra to leave it out",
                      excerpt(name), cells::list_names(plan.names())));
    case Strangers::drop:
      dropped_.push_back(name);
      break;
    case Strangers::adopt:
      plan.add_column(name);
      sources_.push_back(source);
      break;
  }
}

std::size_t ColumnMap::first_extra(const Record& record) const {
  const auto is_filled = [&](std::size_t source) { return !cells::trim(record.cell(source)).empty(); };
  if (const auto source = std::ranges::find_if(nameless_, is_filled); source != nameless_.end())
    return *source;
  for (std::size_t source = width_; source < record.cells.size(); ++source) {
    if (is_filled(source)) return source;
  }
  return absent;
}

}  // namespace rangefold::import
