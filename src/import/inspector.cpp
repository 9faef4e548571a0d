#include "import/inspector.hpp"

#include <algorithm>

namespace rangefold::import {

namespace {

/// So many numbers in the text columns show a file's decimal mark well enough.
constexpr std::uint64_t ample_other_notations = 1000;

bool lacks_notation(const SurveyedInput& input) {
  return !input.traits.has_open_columns && input.other_notations.total() < ample_other_notations &&
         input.notation_votes().total() == 0;
}

}  // namespace

cells::Missing missing_of(const Field& field, const InputOptions& options) {
  return cells::Missing(options.missing.empty() ? field.note.missing : options.missing);
}

Inspector::Inspector(const SurveyedInput& input, const TablePlan& plan, const InputOptions& options)
    : map_(input.map),
      drops_extra_(options.drop_extra),
      counts_texts_(plan.chooses_keys),
      needs_other_notations_(lacks_notation(input)) {
  for (const ParsedColumn& parsed : input.parsed) {
    const Field& field = *input.field_of(parsed.column);
    const bool is_year_first =
        (options.date_order ? options.date_order : field.note.order) == DateOrder::year_first;
    const PlannedColumn& planned = plan.columns[parsed.column];
    const bool may_be_text = !planned.is_parsed() || (planned.is_untyped && plan.may_be_text(parsed.column));
    parsed_.push_back({parsed.source, plan.is_key(parsed.column) && !plan.keeps_missing, may_be_text,
                       may_be_text && field.is_string() && plan.id != parsed.column, is_year_first,
                       missing_of(field, options)});
  }
  for (std::size_t column = 0; column < plan.columns.size(); ++column) {
    if (plan.columns[column].is_phantom) phantoms_.push_back(column);
  }
}

bool Inspector::has_needless_work(const SurveyedInput& input) const {
  return needs_other_notations_ && !lacks_notation(input);
}

ColumnEvidence Inspector::evidence_of(const Constant& constant, const InputOptions& options) {
  ColumnEvidence evidence;
  evidence.observe_as_text(constant.value.value_or(""));
  if (constant.value && !cells::Missing(options.missing).matches(*constant.value))
    evidence.observe(*constant.value, 1, options.date_order == DateOrder::year_first);
  return evidence;
}

void Inspector::inspect(const Batch& batch, Observation& observation) const {
  observation = {.evidence = std::vector<ColumnEvidence>(parsed_.size())};
  std::vector<Batch::Cells> columns;
  columns.reserve(parsed_.size());
  for (const Watched& watched : parsed_) columns.push_back(batch.cells(watched.source));
  const bool may_have_extra = !drops_extra_ && map_.may_have_extra(batch);
  auto malformed = batch.malformed.begin();

  for (std::size_t row = 0; row < batch.size(); ++row) {
    // The cells of a row with too many may lie in the wrong columns, and so are no evidence.
    const bool is_malformed = malformed != batch.malformed.end() && malformed->row == row;
    malformed += is_malformed ? 1 : 0;
    if (is_malformed || (may_have_extra && map_.first_extra(batch, row) != ColumnMap::absent)) {
      if (!observation.first_bad_row) observation.first_bad_row = {row, std::nullopt};
      continue;
    }
    bool has_keys = true;
    std::optional<std::size_t> unreadable;
    for (std::size_t at = 0; at < parsed_.size(); ++at) {
      const RawCell& cell = columns[at][row];
      const Watched& watched = parsed_[at];
      ColumnEvidence& evidence = observation.evidence[at];
      if (counts_texts_) evidence.observe_as_text(cell.text());
      if (watched.missing.matches(cell.text())) {
        has_keys = has_keys && !watched.is_key;
        continue;
      }
      if (watched.is_string) {
        ++evidence.words;
        continue;
      }
      const bool is_read = cell.kind == RawCell::Kind::text
                               ? evidence.observe(cell.text(), batch.lines[row], watched.is_year_first)
                               : evidence.observe_literal(cell.text());
      if (!is_read && !watched.may_be_text && !unreadable) unreadable = at;
    }
    if (has_keys && unreadable && !observation.first_bad_row) observation.first_bad_row = {row, unreadable};
    observation.rows_with_keys += has_keys && !unreadable ? 1 : 0;
  }
  inspect_other_cells(batch, observation);
}

void Inspector::inspect_other_cells(const Batch& batch, Observation& observation) const {
  for (const std::size_t column : phantoms_) {
    const Batch::Cells cells = batch.cells(map_.source_of(column));
    for (std::size_t row = 0; row < batch.size(); ++row) {
      if (!is_filled(cells[row])) continue;
      observation.filled_phantoms.push_back(column);
      break;
    }
  }
  for (std::size_t source = 0; needs_other_notations_ && source < batch.columns.size(); ++source) {
    if (std::ranges::count(parsed_, source, &Watched::source) != 0) continue;
    for (const RawCell& cell : batch.columns[source]) {
      if (cell.kind != RawCell::Kind::text) continue;
      if (const auto notation = notation_shown_by(cell.text())) observation.other_notations.add(*notation);
    }
  }
}

}  // namespace rangefold::import
