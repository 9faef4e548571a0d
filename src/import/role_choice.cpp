#include "import/role_choice.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cells/names.hpp"
#include "rangefold/error.hpp"

namespace rangefold::import {

namespace {

/// What a column is good for.
enum class Sort : std::uint8_t { nothing, number, time, code, name };

Sort sort_of(const PlannedColumn& planned, std::span<const SurveyedInput> inputs, std::size_t column) {
  ColumnEvidence all;
  bool has_booleans = false;
  for (const SurveyedInput& input : inputs) {
    const Field* field = input.field_of(column);
    if (field == nullptr) continue;
    if (field->is_nested || field->is_unreadable) return Sort::nothing;
    has_booleans |= field->type == Type::boolean;
    all.times += field->type == Type::time ? 1 : 0;
    all.numbers += field->type == Type::integer || field->type == Type::floating ? 1 : 0;
    const auto parsed = std::ranges::find(input.parsed, column, &ParsedColumn::column);
    if (parsed != input.parsed.end()) all.add(parsed->evidence);
  }
  if (planned.fitness == Fitness::none || all.has_long_text) return Sort::nothing;
  if (has_booleans) return Sort::code;
  if (all.numbers + all.times + all.words == 0) return Sort::nothing;
  // 1.2.10 is as likely a version as a date.
  const bool has_weak_dates = all.has_short_years && !all.has_undotted_dates && all.orders.total() == 0;
  if (all.words == 0 && !has_weak_dates && planned.fitness != Fitness::text &&
      (all.numbers == 0 || all.times == 0))
    return all.times == 0 ? Sort::number : Sort::time;
  if (all.texts == 0) return Sort::nothing;
  // A folder's name is counted once, and stands for all the rows below it.
  const bool is_from_folders = std::ranges::any_of(inputs, [&](const SurveyedInput& input) {
    return input.field_of(column) != nullptr && input.map.source_of(column) >= Batch::first_constant;
  });
  return is_from_folders || 3 * all.distinct.estimate() <= 2 * static_cast<double>(all.texts) ? Sort::code
                                                                                              : Sort::name;
}

}  // namespace

void choose_roles(TablePlan& plan, std::span<const SurveyedInput> inputs) {
  std::vector<Sort> sorts(plan.columns.size());
  for (std::size_t column = 0; column < sorts.size(); ++column) {
    const PlannedColumn& planned = plan.columns[column];
    if (!planned.is_phantom && plan.id != column) sorts[column] = sort_of(planned, inputs, column);
    // One that the user has made a value has its type.
    if (plan.is_value(column)) sorts[column] = Sort::number;
  }

  // Where there are too many, times and codes come first, but leave half of the keys to the numbers.
  std::vector<std::size_t> keys;
  const auto take = [&](Sort sort, std::size_t limit) {
    for (std::size_t column = 0; column < sorts.size() && keys.size() < limit; ++column) {
      if (sorts[column] == sort && std::ranges::count(keys, column) == 0) keys.push_back(column);
    }
  };
  for (const Sort sort : {Sort::time, Sort::code}) take(sort, max_keys / 2);
  for (const Sort sort : {Sort::number, Sort::time, Sort::code}) take(sort, max_keys);
  take(Sort::name, 1);
  if (keys.empty()) {
    throw Error(ErrorCode::invalid_argument,
                fmt::format("no column has cells that could be a key; choose with {} from {}",
                            mention("keys"), cells::list_names(plan.names())));
  }
  std::ranges::sort(keys);

  const auto give_role = [&](std::size_t column) {
    PlannedColumn& planned = plan.columns[column];
    if (plan.has_role(column)) return;
    planned.is_chosen = true;
    planned.is_left_out = false;
    planned.is_untyped = sorts[column] == Sort::number || sorts[column] == Sort::time;
    planned.is_never_text = planned.is_untyped;
    planned.may_round = sorts[column] == Sort::time;
  };
  for (const std::size_t column : keys) {
    give_role(column);
    plan.dimensions.push_back({plan.columns[column].name, column, column});
  }
  for (std::size_t column = 0;
       plan.chooses_values && column < sorts.size() && plan.values.size() < max_values; ++column) {
    if (sorts[column] != Sort::number || plan.columns[column].fitness != Fitness::any) continue;
    give_role(column);
    plan.values.push_back(column);
  }
  plan.keeps_missing = true;
}

}  // namespace rangefold::import
