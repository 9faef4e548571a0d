#include "import/survey.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "import/column_types.hpp"
#include "import/faults.hpp"
#include "import/first_plan.hpp"
#include "import/notations.hpp"
#include "import/role_choice.hpp"
#include "import/role_spelling.hpp"
#include "import/stored/stored_input.hpp"
#include "rangefold/error.hpp"

namespace rangefold::import {

namespace {

/// A pipe's blocks and the like; beside the buffers and batches, which are measured.
constexpr std::size_t fixed_reading_bytes = std::size_t{1} << 20;
constexpr std::uint64_t all_rows = std::numeric_limits<std::uint64_t>::max();

/// Refuses options that make no sense, before anything is read.
DialectHints hints_of(const SurveyOptions& options) {
  const InputOptions& input = options.input;
  DialectHints hints{.header = input.header,
                     .missing = input.missing,
                     .skip_lines = input.skip_lines,
                     .drops_extra = input.drop_extra};
  if (input.separator) hints.separator = separator_named({&*input.separator, 1});
  if (input.decimal) hints.has_decimal_commas = decimal_named({&*input.decimal, 1}) == ',';
  if (!input.zone.empty()) static_cast<void>(Zone::named(input.zone));
  if (options.step_rows != 0)
    hints.patience_lines = std::min<std::uint64_t>(hints.patience_lines, options.step_rows);
  return hints;
}

void refuse_unstorable(const Field& field, const TablePlan& plan, std::size_t column) {
  const std::string name = excerpt(plan.columns[column].name);
  if (field.is_unreadable) {
    throw Error(
        ErrorCode::bad_input,
        fmt::format("column {}: the Arrow type {} cannot be stored; cast the column, or leave it out with {}",
                    name, excerpt(field.annotation), mention("columns")));
  }
  if (field.is_nested && plan.has_role(column))
    throw Error(
        ErrorCode::bad_input,
        fmt::format("column {}: lists, structs and maps cannot be stored as a key, a value or an id", name));
}

}  // namespace

Survey::Survey(SurveyOptions options, Strangers strangers)
    : options_(std::move(options)),
      strangers_(options_.input.drop_extra ? Strangers::drop : strangers),
      context_{options_.input, hints_of(options_), options_.resources.memory_bytes,
               options_.resources.temp.empty() ? options_.spill_folder : options_.resources.temp},
      pipeline_(options_.resources, context_) {
  context_.advanced = [this](std::size_t size_bytes) {
    if (!is_reading_) return;
    bytes_done_ += size_bytes;
    const std::uint64_t total = inputs_ ? inputs_->size_bytes() : 0;
    report_progress(options_.resources,
                    {"scanning", bytes_done_, total == 0 ? 0 : std::max(bytes_done_, total)});
  };
}

Survey::Survey(const Data& data, const Roles& roles, SurveyOptions options)
    : Survey(std::move(options), Strangers::adopt) {
  add_role_hints(roles, context_.hints);
  inputs_ = std::make_unique<Inputs>(data, context_);
  FirstPlan first = plan_columns(*inputs_, roles, options_.input);
  plan_ = std::move(first.plan);
  plan_.skips_bad = options_.input.skip_bad;
  reader_ = std::move(first.reader);
  surveyed_.push_back({inputs_->at(0), reader_->fields(), reader_->traits()});
  surveyed_.front().map.match_by_position(reader_->fields().size(), plan_, {}, true);
  match_columns();
  hint_at_table();
}

Survey::Survey(const Data& data, const Schema& schema, SurveyOptions options)
    : Survey(std::move(options), Strangers::refuse) {
  plan_ = TablePlan::of(schema, Purpose::insert);
  hint_at_table();
  inputs_ = std::make_unique<Inputs>(data, context_);
  open_next();
}

Survey::Survey(const Snapshot& snapshot, const std::string& name, TablePlan plan, SurveyOptions options)
    : Survey(std::move(options), Strangers::refuse) {
  plan_ = std::move(plan);
  plan_.skips_bad = options_.input.skip_bad;
  inputs_ = std::make_unique<Inputs>(stored_input(snapshot, name, context_), context_);
  open_next();
}

std::uint64_t Survey::rows() const {
  std::uint64_t rows = 0;
  for (const SurveyedInput& input : surveyed_) {
    if (!input.rows || !is_finished_) return 0;
    rows += *input.rows;
  }
  return rows;
}

Resources Survey::resources_for_writing() const {
  Resources resources = options_.resources;
  // Writers make do with half of the least budget. One that is smaller still is theirs to refuse.
  constexpr std::size_t least_bytes = min_memory_bytes / 2;
  if (resources.memory_bytes > least_bytes) {
    const std::size_t readers = options_.step_rows != 0 && !is_finished_ ? 2 : 1;
    const std::size_t held = fixed_reading_bytes + pipeline_.held_bytes() + readers * most_held_bytes_;
    resources.memory_bytes -= std::min(held, resources.memory_bytes - least_bytes);
  }
  return resources;
}

void Survey::hint_at_table() {
  DialectHints& hints = context_.hints;
  hints.names.clear();
  hints.typed_columns.clear();
  for (std::size_t column = 0; column < plan_.columns.size(); ++column) {
    const PlannedColumn& planned = plan_.columns[column];
    for (const std::string& name : {planned.name, planned.source_name}) {
      if (name.empty()) continue;
      hints.names.push_back(name);
      if (!planned.is_parsed() && !plan_.chooses_keys) hints.other_names.push_back(name);
    }
    if (plan_.is_key(column) && planned.is_parsed()) hints.typed_columns.push_back(column);
  }
}

bool Survey::open_next() {
  if (reader_) return true;
  Input* const input = inputs_->at(surveyed_.size());
  if (input == nullptr) return false;
  reader_ = input->open(Input::Pass::survey);
  SurveyedInput& surveyed =
      surveyed_.emplace_back(SurveyedInput{input, reader_->fields(), reader_->traits()});
  if (!surveyed.traits.has_header || surveyed.traits.is_stored)
    surveyed.map.match_by_position(surveyed.fields.size(), plan_, input->constants,
                                   surveyed.traits.has_header);
  match_columns();
  return true;
}

/// Also whenever an input brings new columns.
void Survey::match_columns() {
  SurveyedInput& input = surveyed_.back();
  input.fields = reader_->fields();
  try {
    if (input.fields.size() > input.map.width())
      input.map.match_by_name(input.fields, input.traits, !input.input->constants.empty(), plan_, strangers_);
    if (input.rows == 0) input.map.match_constants(input.input->constants, plan_, strangers_);
    if (!input.traits.has_open_columns || options_.step_rows != 0)
      input.map.require_keys(input.fields, plan_);
    list_parsed_columns();
  } catch (const Error& error) {
    rethrow_at(error, input.input->name());
  }
  most_held_bytes_ = std::max(most_held_bytes_, input.traits.held_bytes);
  inspector_ = std::make_shared<const Inspector>(input, plan_, options_.input);
}

void Survey::list_parsed_columns() {
  SurveyedInput& input = surveyed_.back();
  std::vector<bool> is_listed(plan_.columns.size());
  for (const ParsedColumn& parsed : input.parsed) is_listed[parsed.column] = true;
  for (std::size_t column = 0; column < plan_.columns.size(); ++column) {
    const Field* field = input.field_of(column);
    if (field == nullptr) continue;
    if (!plan_.columns[column].is_left_out) refuse_unstorable(*field, plan_, column);
    if (input.traits.is_typed) plan_.columns[column].is_phantom = false;
    const bool has_text =
        field->type == Type::text && !field->is_void && !field->is_nested && !field->is_unreadable;
    const bool stays_text = field->is_string() && plan_.columns[column].is_untyped && plan_.is_key(column) &&
                            plan_.may_be_text(column);
    if (is_listed[column] || !plan_.is_surveyed(column) || !has_text || stays_text) continue;
    input.parsed.push_back({.source = input.map.source_of(column), .column = column});
  }
}

bool Survey::needs_reading() const {
  const SurveyedInput& input = surveyed_.back();
  // Rows that come only once are kept, in case the roles have to be chosen again.
  return !input.traits.is_typed || (plan_.chooses_keys && input.traits.is_in_memory) ||
         std::ranges::any_of(
             input.parsed, [](const ParsedColumn& parsed) { return parsed.source < Batch::first_constant; });
}

bool Survey::read_rows(std::uint64_t rows, std::uint64_t batches) {
  bool has_more = true;
  const auto read = [&](Work& work) {
    if (rows == 0 || batches-- == 0) return false;
    SurveyedInput& input = surveyed_.back();
    has_more = reader_->next(work.batch, rows, input.wanted_fields(plan_));
    if (!has_more) return false;
    rows -= work.batch.size();
    *input.rows += work.batch.size();
    add_constants(*input.input, work.batch);
    if (reader_->fields().size() > input.fields.size()) {
      match_columns();
      if (converter_) follower_ = nullptr;
    }
    work.inspector = inspector_;
    work.converter = follower_ != nullptr ? converter_ : nullptr;
    return true;
  };
  pipeline_.run(read, [this](Work& work) { take(work); });
  return has_more;
}

void Survey::take(Work& work) {
  SurveyedInput& input = surveyed_.back();
  const Observation& observation = work.observation;
  for (std::size_t at = 0; at < observation.evidence.size(); ++at)
    input.parsed[at].evidence.add(observation.evidence[at]);
  input.other_notations.add(observation.other_notations);
  for (const std::size_t column : observation.filled_phantoms) plan_.fill_phantom(column);
  rows_with_keys_ += observation.rows_with_keys;
  if (observation.first_bad_row && !options_.input.skip_bad && options_.step_rows == 0) refuse_bad_row(work);
  if (!observation.filled_phantoms.empty() || inspector_->has_needless_work(input))
    inspector_ = std::make_shared<const Inspector>(input, plan_, options_.input);

  if (follower_ != nullptr && !converter_) {
    note_traits();
    work.converter = converter_ = follower_->begin(input);
    if (converter_) converter_->convert(work.batch, work.converted);
  }
  if (follower_ != nullptr && !(converter_ && follower_->take(input, work))) follower_ = nullptr;
}

void Survey::refuse_bad_row(const Work& work) const {
  const SurveyedInput& input = surveyed_.back();
  const auto [row, at] = *work.observation.first_bad_row;
  if (!at) refuse_row(input, work.batch.lines[row], shape_fault(input, work.batch, row));
  const ParsedColumn& parsed = input.parsed[*at];
  refuse_row(input, work.batch.lines[row],
             unreadable_cell_fault(plan_, parsed.column, work.batch.cells(parsed.source)[row].text(),
                                   plan_.type_by(parsed.column, parsed.tally())));
}

void Survey::note_traits() {
  surveyed_.back().traits = reader_->traits();
  most_held_bytes_ = std::max(most_held_bytes_, surveyed_.back().traits.held_bytes);
}

void Survey::close_input() {
  SurveyedInput& input = surveyed_.back();
  if (needs_reading()) {
    // The first batch alone, so that a follower can make its guess.
    if (read_rows(all_rows, 1)) read_rows(all_rows);
  } else {
    input.rows.reset();
    follower_ = nullptr;
    for (ParsedColumn& parsed : input.parsed)
      parsed.evidence = Inspector::evidence_of(input.input->constants[parsed.source - Batch::first_constant],
                                               options_.input);
  }
  note_traits();
  if (input.traits.reads_otherwise_now) follower_ = nullptr;
  try {
    input.map.require_keys(input.fields, plan_);
  } catch (const Error& error) {
    rethrow_at(error, input.input->name());
  }
  input.is_finished = true;
  reader_.reset();
  converter_.reset();
}

bool Survey::finish(Follower* follower) {
  follower_ = plan_.chooses_keys ? nullptr : follower;
  is_reading_ = true;
  while (open_next()) close_input();
  untyped_plan_ = plan_;
  settle();
  is_reading_ = false;
  is_finished_ = true;
  return std::exchange(follower_, nullptr) != nullptr;
}

void Survey::settle() {
  plan_ = untyped_plan_;
  if (plan_.chooses_keys) choose_roles(plan_, surveyed_);
  if (const std::optional<UnfitColumn> doubt = settle_notations(surveyed_, plan_, options_.input)) {
    if (!plan_.columns[doubt->column].is_chosen) throw Error(ErrorCode::bad_input, doubt->reason);
    return choose_again(*doubt);
  }
  if (plan_.purpose == Purpose::build) find_long_integers();
  plan_ = typed_plan(std::move(plan_), surveyed_, options_.input);
}

void Survey::choose_again(const UnfitColumn& unfit) {
  untyped_plan_.columns[unfit.column].fitness = unfit.fitness;
  unfit_columns_.push_back(unfit);
  settle();
}

/// Where some inputs have integers and others floats, only the integers themselves tell whether floats hold
/// them.
void Survey::find_long_integers() {
  for (std::size_t column = 0; column < plan_.columns.size(); ++column) {
    const auto has = [&](const SurveyedInput& input, Type type) {
      return input.field_of(column) != nullptr && input.field_of(column)->kept_type == type;
    };
    if (plan_.has_role(column) || plan_.columns[column].is_left_out ||
        std::ranges::none_of(surveyed_,
                             [&](const SurveyedInput& input) { return has(input, Type::floating); }))
      continue;
    for (const SurveyedInput& input : surveyed_) {
      if (has(input, Type::integer))
        plan_.columns[column].has_long_integers |=
            has_long_integers(*input.input, input.map.source_of(column));
    }
  }
}

void Survey::advance(std::uint64_t rows) {
  const std::uint64_t enough = rows_with_keys_ + rows;
  is_reading_ = true;
  while (has_pipe() && open_next()) {
    if (!needs_reading() || !read_rows(enough > rows_with_keys_ ? enough - rows_with_keys_ : 1)) {
      close_input();
    } else if (rows_with_keys_ >= enough && !settle_notations(surveyed_, plan_, options_.input)) {
      note_traits();
      plan_ = typed_plan(std::move(plan_), surveyed_, options_.input);
      is_reading_ = false;
      return;
    }
  }
  finish();
}

void report_progress(const Resources& resources, const Progress& progress) {
  if (resources.progress && !resources.progress(progress)) throw Error(ErrorCode::cancelled, "cancelled");
}

void add_constants(const Input& input, Batch& batch) {
  for (const Constant& constant : input.constants)
    batch.constants.push_back(constant.value ? RawCell::of(*constant.value) : RawCell{});
}

}  // namespace rangefold::import
