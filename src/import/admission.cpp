#include "import/admission.hpp"

#include <fmt/format.h>

#include "import/faults.hpp"
#include "rangefold/error.hpp"

namespace rangefold::import {

std::vector<ColumnData> KeptRows::columns() const {
  std::vector<ColumnData> data;
  data.reserve(work_.converted.columns.size());
  for (const ColumnCells& cells : work_.converted.columns) {
    const auto part_of = [&](const auto& all) { return std::span(all).subspan(first_, size_); };
    ColumnData& column = data.emplace_back();
    if (!cells.texts.empty()) {
      column.cells = part_of(cells.texts);
    } else if (!cells.floats.empty()) {
      column.cells = part_of(cells.floats);
    } else {
      column.cells = part_of(cells.integers);
    }
    if (cells.has_blank) column.blank = part_of(cells.blank);
  }
  return data;
}

Cell KeptRows::cell(std::size_t row, std::size_t column) const {
  return cell_in(work_.converted.columns[column], first_ + row, work_.converter->feeds()[column].rules.type);
}

std::vector<Cell> KeptRows::cells(std::size_t row) const {
  std::vector<Cell> all(work_.converted.columns.size());
  for (std::size_t column = 0; column < all.size(); ++column) all[column] = cell(row, column);
  return all;
}

std::optional<RowId> KeptRows::row_id(std::size_t row) const {
  const ColumnCells& ids = work_.converted.row_ids;
  const std::size_t at = work_.converted.kept[first_ + row];
  if (ids.blank[at] != 0) return {};
  return ids.integers[at];
}

bool Admission::skips(const SurveyedInput& input, Fault fault) const {
  // A rebuild deletes what it skips, and so has to be told to.
  return fault == Fault::blank_key && !input.traits.is_stored
             ? !is_strict_
             : skips_bad_ && !(is_strict_ && fault == Fault::blank_key);
}

void Admission::admit(const SurveyedInput& input, const TablePlan& plan, const Work& work,
                      const RowSink& sink) {
  if (input.input != input_) finish();
  input_ = input.input;
  is_insert_ = plan.purpose == Purpose::insert;
  const Converted& converted = work.converted;
  const auto hand_over = [&](std::size_t rows) {
    has_kept_row_ = has_kept_row_ || rows != 0;
    rows_kept_ += rows;
    if (rows != 0) sink({input, work, 0, rows});
  };

  std::size_t skipped = 0;
  for (std::size_t row = 0; skipped + converted.kept.size() < work.batch.size(); ++row) {
    const Converted::Failure failure = converted.failures[row];
    if (failure.fault == Fault::none) continue;
    const std::uint64_t line = work.batch.lines[row];
    const bool is_of_cell = failure.fault != Fault::shape && failure.fault != Fault::too_long;
    if (const Converter::Feed& feed = work.converter->feeds()[failure.feed];
        is_of_cell && plan.columns[feed.column].is_chosen) {
      const Fitness fitness = failure.fault == Fault::infinite_value ? Fitness::key
                              : feed.rules.type != Type::text        ? Fitness::text
                                                                     : Fitness::none;
      throw UnfitColumn{
          feed.column, fitness,
          input_->place(line) + ", " + fault_of(input, plan, *work.converter, work.batch, row, failure)};
    }
    const auto describe = [&] { return fault_of(input, plan, *work.converter, work.batch, row, failure); };
    if (!skips(input, failure.fault)) {
      hand_over(row - skipped);
      const bool is_for_strict = failure.fault == Fault::blank_key && !input.traits.is_stored;
      refuse_row(
          input, line, describe(),
          is_for_strict ? fmt::format("without {}, such rows are skipped", mention_switch("strict")) : "");
    }
    ++skipped;
    if (failure.fault != Fault::blank_key && bad_rows_.count() == 0) first_fault_ = describe();
    (failure.fault == Fault::blank_key ? blank_keys_ : bad_rows_).add(*input.input, line);
    const bool must_keep_one =
        !input.traits.is_in_memory && (failure.fault != Fault::blank_key || input.traits.is_stored);
    if (must_keep_one && !has_kept_row_ && fault_if_none_kept_.empty())
      fault_if_none_kept_ = input_->place(line) + ", " + describe();
  }
  for (const std::size_t row : converted.trimmed) trimmed_rows_.add(*input.input, work.batch.lines[row]);
  for (const Converted::Note& remark : converted.remarks) note(input, plan, work, remark);
  hand_over(converted.kept.size());
}

void Admission::finish() {
  if (!has_kept_row_ && !fault_if_none_kept_.empty()) {
    throw Error(ErrorCode::bad_input, fmt::format("{} ({} would leave no row of {})", fault_if_none_kept_,
                                                  mention_switch("skip_bad"), input_->name()));
  }
  has_kept_row_ = false;
  fault_if_none_kept_.clear();
}

void Admission::note(const SurveyedInput& input, const TablePlan& plan, const Work& work,
                     const Converted::Note& note) {
  const Converter::Feed& feed = work.converter->feeds()[note.feed];
  if (!remarks_made_.emplace(feed.column, note.remark).second) return;
  std::string scratch;
  const std::string cell = excerpt(text_of(work.batch.cells(feed.source)[note.row], scratch));
  const std::string column = excerpt(plan.columns[feed.column].name);
  std::string sentence;
  switch (note.remark) {
    case Remark::cut_time:
      sentence = fmt::format("times in column {} were cut to whole microseconds", column);
      break;
    case Remark::repeated_time:
      sentence = fmt::format(
          "the clocks of {} go back and show {} twice; of such times in column {}, the first was taken",
          feed.zone.name(), cell, column);
      break;
    case Remark::skipped_time:
      sentence = fmt::format(
          "the clocks of {} jump over {}; such times in column {} were read as if they had not yet jumped",
          feed.zone.name(), cell, column);
      break;
    case Remark::other_notation:
      sentence = fmt::format(
          "column {} keeps {} as text, with another decimal mark than the index was built with; a "
          "rebuild that gives the column a role would misread it",
          column, cell);
      break;
  }
  remarks_.push_back(input.input->place(work.batch.lines[note.row]) + ": " + sentence);
}

ImportReport Admission::report() const {
  ImportReport report{.rows_kept = rows_kept_, .rows_skipped = blank_keys_.count() + bad_rows_.count()};
  if (const auto warning =
          blank_keys_.describe(fmt::format("skipped for a blank key ({} keeps such rows)",
                                           Message::mention({"keep_missing", "true", is_insert_}))))
    add_warning(report, *warning);
  if (const auto warning = bad_rows_.describe("skipped as bad"))
    add_warning(report, fmt::format("{}; in the first, {}", *warning, first_fault_));
  if (const auto warning = trimmed_rows_.describe("had extra cells dropped")) add_warning(report, *warning);
  for (const std::string& remark : remarks_) add_warning(report, remark);
  return report;
}

}  // namespace rangefold::import
