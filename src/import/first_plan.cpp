#include "import/first_plan.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cells/names.hpp"
#include "import/column_map.hpp"
#include "import/roles.hpp"
#include "rangefold/error.hpp"

namespace rangefold::import {

namespace {

/// Of JSON, whose every row may bring a column.
constexpr std::uint64_t rows_to_find_column = 1'000'000;

/// Columns that grow until the roles find theirs.
class ColumnSearch {
 public:
  ColumnSearch(const Reader& first, const Input& input, const Roles& roles) : roles_(roles) {
    for (std::string& name : distinct_names(first.fields()))
      columns_.columns.push_back({Column{std::move(name)}});
    add_constants(input);
  }

  /// Nothing while a role names no column.
  std::optional<TablePlan> attempt() {
    if (std::exchange(columns_tried_, columns_.columns.size()) == columns_.columns.size()) return {};
    try {
      TablePlan plan = columns_;
      apply_roles(roles_, plan);
      return plan;
    } catch (const UnknownColumn& error) {
      failure = error;
      return {};
    }
  }

  std::optional<TablePlan> look_into(Input& input) {
    const std::unique_ptr<Reader> reader = input.open(Input::Pass::survey);
    const bool has_open_columns = reader->traits().has_open_columns;
    Batch batch;
    std::size_t fields_seen = 0;
    for (std::uint64_t rows = 0; rows < rows_to_find_column; rows += batch.size()) {
      for (; fields_seen < reader->fields().size(); ++fields_seen) add(reader->fields()[fields_seen].name);
      if (rows == 0) add_constants(input);
      if (std::optional<TablePlan> plan = attempt()) return plan;
      batch.clear();
      if (!has_open_columns || !reader->next(batch, rows_to_find_column, {})) break;
    }
    return {};
  }

  std::optional<Error> failure;

 private:
  void add(const std::string& name) {
    if (!name.empty() && !cells::match_name(name, columns_.names_in_files())) columns_.add_column(name);
  }
  void add_constants(const Input& input) {
    for (const Constant& constant : input.constants) add(constant.name);
  }

  const Roles& roles_;
  TablePlan columns_;
  std::size_t columns_tried_ = -1;
};

}  // namespace

FirstPlan plan_columns(Inputs& inputs, const Roles& roles, const InputOptions& options) {
  Input& first = *inputs.at(0);
  std::unique_ptr<Reader> reader = first.open(Input::Pass::survey);
  const Traits traits = reader->traits();
  ColumnSearch search(*reader, first, roles);

  std::optional<TablePlan> plan = search.attempt();
  for (std::size_t number = traits.has_open_columns ? 0 : 1; !plan && inputs.at(number) != nullptr;
       ++number) {
    plan = search.look_into(*inputs.at(number));
  }
  if (!plan) {
    const std::string hint = traits.has_header || options.header
                                 ? traits.column_hint
                                 : fmt::format("{} seems to have no header; if it has one, pass {}",
                                               first.name(), mention_switch("header"));
    throw search.failure->within({}, hint.empty() ? "" : " (" + hint + ")");
  }

  plan->chooses_keys = roles.keys.empty() && roles.boxes.empty();
  plan->chooses_values = plan->chooses_keys && roles.values.empty();
  const std::vector<Field>& fields = reader->fields();
  for (std::size_t column = fields.size(); column-- > 0;) {
    if (!fields[column].name.empty() || plan->has_role(column)) break;
    plan->columns[column].is_phantom = true;
  }
  // Too many keys and the like are refused before the input is read.
  TablePlan trial = *plan;
  trial.infer_types(std::vector<TypeTally>(trial.columns.size()));
  static_cast<void>(trial.to_schema());
  return {std::move(*plan), std::move(reader)};
}

}  // namespace rangefold::import
