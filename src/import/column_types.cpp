#include "import/column_types.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "import/notations.hpp"
#include "rangefold/error.hpp"

namespace rangefold::import {

namespace {

using Fields = std::vector<const Field*>;

/// Those that say anything of the column's type.
Fields fields_of(std::span<const SurveyedInput> inputs, std::size_t column) {
  Fields fields;
  for (const SurveyedInput& input : inputs) {
    const Field* field = input.field_of(column);
    if (field != nullptr && !field->is_void) fields.push_back(field);
  }
  return fields;
}

/// Empty if they differ.
std::string common_annotation(const Fields& fields) {
  const auto is_alike = [&](const Field* field) { return field->annotation == fields.front()->annotation; };
  return !fields.empty() && std::ranges::all_of(fields, is_alike) ? fields.front()->annotation
                                                                  : std::string();
}

/// Durations in several units are counted in the finest.
void settle_tick(const Fields& fields, PlannedColumn& column) {
  const auto tick_of = [](const Field* field) { return field->note.tick_nanoseconds; };
  if (fields.empty() || column.type == Type::time) return;
  const auto [finest, coarsest] = std::ranges::minmax(fields, {}, tick_of);
  if (tick_of(finest) == tick_of(coarsest)) {
    if (column.type == Type::integer) column.note.tick_nanoseconds = tick_of(finest);
    return;
  }
  if (tick_of(finest) == 0 || column.type != Type::integer) {
    throw Error(ErrorCode::bad_input,
                fmt::format("the column {} holds durations in some files, and in others plain "
                            "numbers or another unit; cast it first",
                            excerpt(column.name)));
  }
  column.note.tick_nanoseconds = tick_of(finest);
  if (!column.annotation.empty() || finest->annotation.starts_with("tD"))
    column.annotation = finest->annotation;
}

/// A column without a role keeps its type. Integers and floats together are floats, and any other mix is
/// text.
void settle_kept_type(const Fields& fields, PlannedColumn& column) {
  const auto is_of = [&](std::initializer_list<Type> types) {
    return !fields.empty() && std::ranges::all_of(fields, [&](const Field* field) {
      return std::ranges::count(types, field->kept_type) != 0;
    });
  };
  if (!fields.empty() && is_of({fields.front()->kept_type})) {
    column.type = fields.front()->kept_type;
  } else {
    column.type =
        is_of({Type::integer, Type::floating}) && !column.has_long_integers ? Type::floating : Type::text;
  }
  column.annotation = common_annotation(fields);
}

/// Of a column of numbers or times, the options that a later insert is likely to need too.
void keep_for_inserts(PlannedColumn& column, std::span<const SurveyedInput> inputs, std::size_t number,
                      const InputOptions& options) {
  ColumnNote& note = column.note;
  const bool is_stored =
      std::ranges::any_of(inputs, [](const SurveyedInput& input) { return input.traits.is_stored; });
  const Fields fields = fields_of(inputs, number);
  const bool is_parsed = std::ranges::count(fields, Type::text, &Field::type) != 0;
  if (is_parsed && (!is_stored || options.date_order)) note.order = options.date_order;
  if (is_parsed && !options.zone.empty()) note.zone = options.zone;
  if (!options.missing.empty()) note.missing = options.missing;
  if (column.type != Type::time || note.order != DateOrder::year_first) note.order.reset();
  if (column.type != Type::time || note.tick_nanoseconds != 0) note.zone.clear();
  note.notation.reset();
  note.separator = ',';
}

void settle_currencies(std::span<const SurveyedInput> inputs, TablePlan& plan) {
  for (const SurveyedInput& input : inputs) {
    for (const ParsedColumn& parsed : input.parsed) {
      std::string& currency = plan.columns[parsed.column].note.currency;
      if (currency.empty()) currency = parsed.evidence.currency;
    }
  }
}

}  // namespace

std::vector<TypeTally> tallies_of(std::span<const SurveyedInput> inputs, const TablePlan& plan) {
  std::vector<TypeTally> tallies(plan.columns.size());
  for (const SurveyedInput& input : inputs) {
    for (const ParsedColumn& parsed : input.parsed) tallies[parsed.column].add(parsed.tally());
    for (std::size_t column = 0; column < plan.columns.size(); ++column) {
      const Field* field = input.field_of(column);
      // Strings are text, whatever the other inputs hold.
      if (field != nullptr && field->is_string() && plan.is_key(column) && plan.may_be_text(column))
        tallies[column].is_string = true;
      if (field == nullptr || field->type == Type::text) continue;
      tallies[column].add(field->type == Type::time
                              ? TypeTally{.times = 1}
                              : TypeTally{.numbers = 1, .has_floats = field->type == Type::floating});
    }
  }
  return tallies;
}

TablePlan typed_plan(TablePlan plan, std::span<const SurveyedInput> inputs, const InputOptions& options) {
  settle_currencies(inputs, plan);
  if (plan.purpose == Purpose::insert) return plan;
  plan.infer_types(tallies_of(inputs, plan));

  for (std::size_t number = 0; number < plan.columns.size(); ++number) {
    PlannedColumn& column = plan.columns[number];
    column.is_left_out |= column.is_phantom;
    if (column.is_left_out) continue;
    if (plan.purpose == Purpose::build) {
      const Fields fields = fields_of(inputs, number);
      if (!plan.has_role(number)) settle_kept_type(fields, column);
      settle_tick(fields, column);
      // Numeric keys and values take any 64-bit number from now on, so they do not come back narrower.
      const bool keeps_time_type =
          column.type == Type::time && !fields.empty() && fields.front()->type == Type::time;
      if (plan.has_role(number)) column.annotation = keeps_time_type ? common_annotation(fields) : "";
      const auto is_text = [](const Field* field) { return field->type == Type::text; };
      if (column.type == Type::text && std::ranges::any_of(fields, is_text))
        column.note = note_on_text(inputs, number, options);
      // Times that were moved to UTC no longer read as they did.
      if (column.type == Type::time && !options.zone.empty() &&
          std::ranges::any_of(fields, &Field::has_local_times))
        column.annotation.clear();
    }
    if (column.type != Type::text) keep_for_inserts(column, inputs, number, options);
    column.spelling = column.note.text();
  }
  return plan;
}

bool has_long_integers(Input& input, std::size_t source) {
  const std::unique_ptr<Reader> reader = input.open(Input::Pass::load);
  std::vector<bool> is_wanted(reader->fields().size());
  is_wanted.at(source) = true;
  const auto is_long = [](const RawCell& cell) {
    return cell.kind == RawCell::Kind::integer &&
           Int128{cell.integer} != static_cast<Int128>(static_cast<double>(cell.integer));
  };
  for (Batch batch; reader->next(batch, std::numeric_limits<std::size_t>::max(), is_wanted); batch.clear()) {
    if (batch.decode) batch.decode(batch);
    if (std::ranges::any_of(batch.columns[source], is_long)) return true;
  }
  return false;
}

}  // namespace rangefold::import
