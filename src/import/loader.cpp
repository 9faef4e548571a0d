#include "import/loader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "import/findings.hpp"

namespace rangefold::import {

void Loader::load(const RowSink& sink) {
  for (; current_ < survey_.inputs().size(); ++current_) {
    const SurveyedInput& input = survey_.inputs()[current_];
    if (input.rows != input_rows_read_) load_input(input, sink);
    if (!input.is_finished) return;
    admission_.finish();
    reader_.reset();
    input_rows_read_ = 0;
  }
}

void Loader::load_input(const SurveyedInput& input, const RowSink& sink) {
  if (options_.reads_row_ids && input.map.row_id_source() == ColumnMap::absent) {
    throw Error(ErrorCode::invalid_argument,
                fmt::format("{} needs ids, but the index has no id column and {} has no column _id",
                            mention_switch("replace"), input.input->name()));
  }
  const auto refuse_changed = [&] {
    throw Error(ErrorCode::io, fmt::format("{} changed while it was read", input.input->name()));
  };
  if (!reader_) reader_ = input.input->open(options_.is_last ? Input::Pass::last : Input::Pass::load);
  const auto is_alike = [](const Field& left, const Field& right) {
    return left.name == right.name && left.annotation == right.annotation;
  };
  if (input.traits.is_typed && !std::ranges::equal(reader_->fields(), input.fields, is_alike))
    refuse_changed();

  const auto converter =
      std::make_shared<const Converter>(input, survey_.plan(), options_.input, options_.reads_row_ids);
  const std::vector<bool> is_wanted = input.wanted_fields(survey_.plan());
  const std::uint64_t rows_ready = input.rows.value_or(std::numeric_limits<std::uint64_t>::max());
  const std::uint64_t all_rows = survey_.rows();
  const auto read = [&](Work& work) {
    if (input_rows_read_ >= rows_ready) return false;
    if (!reader_->next(work.batch, rows_ready - input_rows_read_, is_wanted)) {
      if (input.rows) refuse_changed();
      return false;
    }
    input_rows_read_ += work.batch.size();
    add_constants(*input.input, work.batch);
    work.inspector = nullptr;
    work.converter = converter;
    return true;
  };
  survey_.pipeline().run(read, [&](const Work& work) {
    report_progress(survey_.options().resources, {"reading", rows_taken_, all_rows});
    rows_taken_ += work.batch.size();
    admission_.admit(input, survey_.plan(), work, sink);
  });
}

ImportReport Loader::report() const {
  ImportReport report = admission_.report();
  add_findings(survey_, report);
  return report;
}

ImportReport load_new_table(Survey& survey, const std::function<void()>& begin, const RowSink& sink) {
  while (true) {
    begin();
    Loader loader(survey, {.input = survey.options().input,
                           .is_last = !survey.plan().id && !survey.plan().chooses_keys});
    try {
      loader.load(sink);
      return loader.report();
    } catch (const UnfitColumn& unfit) {
      survey.choose_again(unfit);
    }
  }
}

void rethrow_with_lines(const Error& error, Survey& survey) {
  const TablePlan& plan = survey.plan();
  if (error.code() != ErrorCode::duplicate_id || (!error.id() && !error.text_id()) || !plan.id ||
      survey.inputs().front().traits.is_in_memory)
    throw error;
  InputOptions lenient = survey.options().input;
  lenient.skip_bad = true;
  lenient.strict = false;
  const std::size_t column = *plan.to_schema().id_column();
  const std::string text_id = error.text_id().value_or("");
  const Cell duplicate = error.id() ? Cell(*error.id()) : Cell(text_id);
  std::vector<std::string> places;
  try {
    Loader(survey, {lenient}).load([&](const KeptRows& rows) {
      for (std::size_t row = 0; row < rows.size() && places.size() < 2; ++row) {
        if (rows.cell(row, column) == duplicate) places.push_back(rows.input().place(rows.line(row)));
      }
    });
  } catch (const Error& later) {
    // The duplicate came first.
    if (later.code() != ErrorCode::bad_input) throw;
  }
  if (places.empty()) throw error;
  const std::string id = fmt::format("column {}: the id {}", excerpt(plan.columns[*plan.id].name),
                                     error.id() ? to_text(duplicate) : excerpt(text_id));
  const std::string message =
      places.size() == 2 ? fmt::format("{}, {} is a duplicate of that in {}", places[1], id, places[0])
                         : fmt::format("{}, {} is in the index already; pass {} to replace its row",
                                       places[0], id, mention_switch("replace"));
  throw error.id() ? Error(error.code(), message, error.id())
                   : Error::about_text_id(error.code(), message, text_id);
}

}  // namespace rangefold::import
