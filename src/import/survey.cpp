#include "import/survey.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cells/characters.hpp"
#include "cells/names.hpp"
#include "import/faults.hpp"
#include "import/formats.hpp"
#include "import/role_spelling.hpp"
#include "import/roles.hpp"
#include "rangefold/detail/import.hpp"
#include "rangefold/error.hpp"

namespace rangefold::import {
namespace {

/// A batch of rows, a pipe's blocks and the like; beside the buffers, which are measured.
constexpr std::size_t fixed_reading_bytes = std::size_t{3} << 20;
/// What zstd's level 19 needs.
constexpr std::size_t usual_window_bytes = std::size_t{8} << 20;
/// So many numbers in the text columns show a file's decimal mark well enough.
constexpr std::uint64_t ample_other_notations = 1000;
constexpr std::size_t rows_to_suggest_keys = 1000;

}  // namespace

Survey::Survey(const std::vector<std::filesystem::path>& paths, SurveyOptions options, Strangers strangers)
    : options_(std::move(options)),
      strangers_(options_.input.drop_extra ? Strangers::drop : strangers),
      stops_at_bad_row_(!options_.input.skip_bad && options_.step_rows == 0) {
  const InputOptions& input = options_.input;
  if (paths.empty()) throw Error(ErrorCode::invalid_argument, "name a file to read, or - for standard input");
  if (input.separator) hints_.separator = separator_named({&*input.separator, 1});
  if (input.decimal) hints_.has_decimal_commas = decimal_named({&*input.decimal, 1}) == ',';
  hints_.header = input.header;
  for (const std::filesystem::path& path : paths) {
    files_.emplace_back(path,
                        options_.resources.temp.empty() ? options_.spill_folder : options_.resources.temp);
    bytes_total_ += files_.back().input.size_bytes();
  }
  if (has_pipe()) bytes_total_ = 0;
  if (options_.step_rows != 0)
    hints_.patience_lines = std::min<std::uint64_t>(hints_.patience_lines, options_.step_rows);
}

Survey::Survey(const std::vector<std::filesystem::path>& paths, const Roles& roles, SurveyOptions options)
    : Survey(paths, std::move(options), Strangers::adopt) {
  add_role_hints(roles, hints_);
  open_reader();
  plan_columns(roles);
  files_.front().map.match_by_position(reader_->names().size(), plan_);
  list_parsed_columns();
  hint_at_table();
}

Survey::Survey(const std::vector<std::filesystem::path>& paths, const Schema& schema, SurveyOptions options)
    : Survey(paths, std::move(options), Strangers::refuse) {
  plan_ = TablePlan::of(schema);
  hint_at_table();
  open_reader();
  match_columns();
}

bool Survey::has_pipe() const {
  return std::ranges::any_of(files_, [](const SurveyedFile& file) { return file.input.is_pipe(); });
}

Resources Survey::resources_for_writing() const {
  Resources resources = options_.resources;
  // Writers make do with half of the least budget. One that is smaller still is theirs to refuse.
  constexpr std::size_t least_bytes = min_memory_bytes / 2;
  if (resources.memory_bytes > least_bytes) {
    const std::size_t held = fixed_reading_bytes + (is_finished() ? 1 : 2) * most_held_bytes_;
    resources.memory_bytes -= std::min(held, resources.memory_bytes - least_bytes);
  }
  return resources;
}

void Survey::open_reader() {
  SurveyedFile& file = files_[current_];
  const auto advanced = [this](std::size_t size_bytes) {
    bytes_done_ += size_bytes;
    report_progress(options_.resources,
                    {"scanning", bytes_done_, bytes_total_ == 0 ? 0 : std::max(bytes_done_, bytes_total_)});
  };
  const TextOptions text_options{options_.input.encoding,
                                 std::max(usual_window_bytes, options_.resources.memory_bytes / 4)};
  reader_.emplace(file.input.read(advanced), file.input.name(), text_options, hints_);
  file.dialect = reader_->dialect();
  const auto keeps_name = [](const std::string& given, const std::string& name) {
    return given.empty() || given == name;
  };
  file.repeats_names = !std::ranges::equal(reader_->names(), distinct_names(reader_->names()), keeps_name);
  file.is_open = true;
}

void Survey::plan_columns(const Roles& roles) {
  const std::vector<std::string>& given = reader_->names();
  for (std::string& name : distinct_names(given)) plan_.columns.push_back({Column{std::move(name)}});
  if (roles.keys.empty() && roles.boxes.empty()) refuse_without_keys();
  try {
    apply_roles(roles, plan_);
  } catch (const Error& error) {
    if (reader_->dialect().has_header || options_.input.header) throw;
    throw Error(error.code(), fmt::format("{} ({} seems to have no header; if it has one, pass --header)",
                                          error.what(), reader_->file().name()));
  }
  for (std::size_t column = given.size(); column-- > 0;) {
    if (!given[column].empty() || plan_.has_role(column)) break;
    plan_.columns[column].is_phantom = true;
  }
  // Too many keys and the like are refused before the input is read.
  TablePlan trial = plan_;
  trial.infer_types(std::vector<TypeTally>(trial.columns.size()));
  static_cast<void>(trial.to_schema(TablePlan::Keep::columns_with_roles));
}

void Survey::refuse_without_keys() {
  std::vector<int> balances(plan_.columns.size());
  for (std::size_t row = 0; row < rows_to_suggest_keys; ++row) {
    const Record* record = reader_->next();
    if (record == nullptr) break;
    for (std::size_t column = 0; column < balances.size(); ++column) {
      const std::string_view cell = record->cell(column);
      if (!cells::is_missing(cell)) balances[column] += is_number_or_time(cell) ? 1 : -1;
    }
  }
  std::vector<std::string_view> candidates;
  for (std::size_t column = 0; column < balances.size(); ++column) {
    if (balances[column] > 0) candidates.emplace_back(plan_.columns[column].name);
  }
  throw Error(ErrorCode::invalid_argument,
              fmt::format("choose the keys with --keys; {} {}",
                          candidates.empty() ? "no numbers or times were found, and the columns are"
                                             : "these columns hold numbers or times:",
                          cells::list_names(candidates.empty() ? plan_.names() : candidates)));
}

void Survey::hint_at_table() {
  hints_.names.clear();
  hints_.typed_columns.clear();
  for (std::size_t column = 0; column < plan_.columns.size(); ++column) {
    const PlannedColumn& planned = plan_.columns[column];
    hints_.names.push_back(planned.name);
    if (!planned.source_name.empty()) hints_.names.push_back(planned.source_name);
    if (plan_.is_key(column)) hints_.typed_columns.push_back(column);
  }
}

void Survey::match_columns() {
  try {
    files_[current_].map.match(*reader_, plan_, strangers_);
  } catch (const Error& error) {
    reader_->file().rethrow(error, files_[current_].rows == 0 ? 0 : reader_->line());
  }
  list_parsed_columns();
}

void Survey::list_parsed_columns() {
  SurveyedFile& file = files_[current_];
  phantoms_.clear();
  std::vector<bool> is_listed(plan_.columns.size());
  for (const ParsedColumn& parsed : file.parsed) is_listed[parsed.column] = true;
  for (std::size_t column = 0; column < plan_.columns.size(); ++column) {
    const std::size_t source = file.map.source_of(column);
    if (source == ColumnMap::absent) continue;
    if (plan_.columns[column].is_phantom) phantoms_.push_back(column);
    if (plan_.columns[column].is_parsed() && !is_listed[column]) {
      file.parsed.push_back({.source = source, .column = column, .is_key = plan_.is_key(column)});
    }
  }
}

bool Survey::read_row() {
  while (!is_finished()) {
    SurveyedFile& file = files_[current_];
    if (!file.is_open) {
      open_reader();
      match_columns();
    }
    if (const Record* record = reader_->next()) {
      ++file.rows;
      ++rows_;
      if (reader_->names().size() > file.map.width()) match_columns();
      observe(*record);
      return true;
    }
    note_reader_state();
    file.is_finished = true;
    reader_.reset();
    ++current_;
  }
  return false;
}

void Survey::observe(const Record& record) {
  SurveyedFile& file = files_[current_];
  // The cells of a row with too many may lie in the wrong columns, and so are no evidence.
  if (!record.fault.empty() || (!options_.input.drop_extra && file.map.has_extra(record))) {
    if (stops_at_bad_row_) refuse_row(file, reader_->line(), shape_fault(file, record));
    return;
  }

  bool has_keys = true;
  const ParsedColumn* unreadable = nullptr;
  for (ParsedColumn& parsed : file.parsed) {
    const std::string_view cell = record.cell(parsed.source);
    if (cells::is_missing(cell)) {
      has_keys = has_keys && !parsed.is_key;
    } else if (!parsed.evidence.observe(cell, reader_->line()) && unreadable == nullptr) {
      unreadable = &parsed;
    }
  }
  if (unreadable != nullptr && has_keys && stops_at_bad_row_) {
    const PlannedColumn& column = plan_.columns[unreadable->column];
    const bool could_be_either =
        column.is_untyped && unreadable->evidence.numbers + unreadable->evidence.times == 0;
    const Type type = plan_.type_by(unreadable->column, unreadable->tally());
    refuse_row(
        file, reader_->line(),
        unreadable_cell_fault(column, record.cell(unreadable->source),
                              could_be_either && unreadable->is_key ? std::nullopt : std::optional(type)));
  }
  if (has_keys && unreadable == nullptr) ++rows_with_keys_;
  if (record.cells.size() > file.parsed.size() || !phantoms_.empty()) observe_other_cells(record);
}

void Survey::observe_other_cells(const Record& record) {
  SurveyedFile& file = files_[current_];
  for (const std::size_t column : phantoms_) {
    if (!cells::trim(record.cell(file.map.source_of(column))).empty())
      plan_.columns[column].is_phantom = false;
  }
  if (file.other_notations.total() >= ample_other_notations) return;
  const auto shows_notation = [](const ParsedColumn& parsed) {
    return parsed.evidence.notations.total() != 0;
  };
  if (std::ranges::any_of(file.parsed, shows_notation)) return;
  for (const std::string_view cell : record.cells) {
    if (const std::optional<cells::Notation> notation = notation_shown_by(cell))
      file.other_notations.add(*notation);
  }
}

void Survey::note_reader_state() {
  SurveyedFile& file = files_[current_];
  reader_->file().refuse_other_encodings();
  file.text_options = reader_->file().options_for_rereading();
  file.wide_encoding = reader_->file().wide_encoding();
  file.encoding = reader_->file().evidence();
  file.repeated_headers = reader_->repeated_headers();
  most_held_bytes_ = std::max(most_held_bytes_, reader_->file().buffer().held_bytes());
}

void Survey::finish() {
  while (read_row()) {
  }
  if (const std::optional<std::string> doubt = settle_formats(files_, plan_, options_.input)) {
    throw Error(ErrorCode::bad_input, *doubt);
  }
  while (plan_.columns.back().is_phantom) plan_.columns.pop_back();
  std::vector<TypeTally> tallies(plan_.columns.size());
  for (const SurveyedFile& file : files_) {
    for (const ParsedColumn& parsed : file.parsed) tallies[parsed.column].add(parsed.tally());
  }
  plan_.infer_types(std::move(tallies));
}

void Survey::advance(std::uint64_t rows) {
  const std::uint64_t rows_before = rows_with_keys_;
  const bool may_pause = has_pipe();
  while (read_row()) {
    const bool has_enough = rows_with_keys_ - rows_before >= rows;
    if (may_pause && has_enough && !settle_formats(files_, plan_, options_.input)) return note_reader_state();
  }
  finish();
}

void report_progress(const Resources& resources, const Progress& progress) {
  if (resources.progress && !resources.progress(progress)) throw Error(ErrorCode::cancelled, "cancelled");
}

}  // namespace rangefold::import
