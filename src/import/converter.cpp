#include "import/converter.hpp"

#include <algorithm>

#include "arrow/data_type.hpp"
#include "import/bytes/limits.hpp"
#include "import/inspector.hpp"
#include "import/notations.hpp"

namespace rangefold::import {

namespace {

/// Empty unless typed cells go into a column that comes back as another, narrower Arrow type.
std::string type_to_fit(const Field& field, const Column& column) {
  if (field.annotation.empty() || field.annotation == column.annotation) return {};
  const arrow::DataType original = arrow::DataType::original_of(column);
  const bool is_narrower =
      original.kind != arrow::Kind::text && original.format != arrow::DataType::stored_in(column).format;
  return is_narrower ? original.format : std::string();
}

CellRules rules_of(const SurveyedInput& input, const TablePlan& plan, std::size_t column,
                   const InputOptions& options) {
  static const Field absent;
  const PlannedColumn& planned = plan.columns[column];
  const Field& field = input.field_of(column) != nullptr ? *input.field_of(column) : absent;
  const bool needs_key = plan.is_key(column) && planned.type != Type::text && !plan.keeps_missing;
  CellRules rules{.type = planned.type,
                  .if_missing = needs_key           ? Fault::blank_key
                                : plan.id == column ? Fault::blank_id
                                                    : Fault::none,
                  .has_role = plan.has_role(column),
                  .is_value = plan.is_value(column),
                  .may_round = planned.may_round,
                  .may_cut_text = plan.may_cut_text,
                  .has_no_blanks = !input.traits.is_typed};
  if (plan.purpose == Purpose::insert) rules.must_fit = type_to_fit(field, planned);
  if (planned.type == Type::text && rules.has_role) {
    rules.missing = missing_of(field, options);
    return rules;
  }
  if (planned.type == Type::text) {
    rules.has_other_notation = plan.purpose == Purpose::insert && field.type == Type::text &&
                               has_other_notation(input, planned.note, options);
    return rules;
  }

  rules.tick_nanoseconds = planned.note.tick_nanoseconds;
  rules.source_tick_nanoseconds = field.note.tick_nanoseconds != 0 && rules.tick_nanoseconds != 0
                                      ? field.note.tick_nanoseconds
                                      : rules.tick_nanoseconds;
  rules.currency = planned.note.currency;
  rules.missing = missing_of(field, options);
  if (planned.type == Type::time) {
    rules.zone = options.zone.empty() ? field.note.zone : options.zone;
    rules.has_typed_local_times = !rules.zone.empty() && field.has_local_times;
  }
  const auto parsed = std::ranges::find(input.parsed, column, &ParsedColumn::column);
  if (parsed != input.parsed.end()) {
    rules.notation = parsed->notation.value_or(rules.notation);
    rules.order = parsed->order.value_or(rules.order);
  }
  return rules;
}

/// A row has one failure: its shape before all, then a blank key, then the first that is found.
void note_failure(Converted::Failure& failure, Fault fault, std::size_t feed) {
  const bool takes_over =
      failure.fault == Fault::none || (fault == Fault::blank_key && failure.fault > Fault::blank_key);
  if (takes_over) failure = {fault, static_cast<std::uint32_t>(feed)};
}

template <class T>
void keep_only(std::span<const std::uint32_t> kept, std::vector<T>& cells) {
  if (cells.empty()) return;
  for (std::size_t row = 0; row < kept.size(); ++row) cells[row] = cells[kept[row]];
  cells.resize(kept.size());
}

}  // namespace

Converter::Converter(const SurveyedInput& input, const TablePlan& plan, const InputOptions& options,
                     bool reads_row_ids)
    : map_(input.map), drops_extra_(options.drop_extra), reads_row_ids_(reads_row_ids) {
  std::vector<std::uint32_t> feed_of(plan.columns.size());
  for (std::size_t column = 0; column < plan.columns.size(); ++column) {
    if (plan.columns[column].is_left_out) continue;
    feed_of[column] = static_cast<std::uint32_t>(feeds_.size());
    Feed& feed =
        feeds_.emplace_back(Feed{map_.source_of(column), column, rules_of(input, plan, column, options)});
    if (!feed.rules.zone.empty()) feed.zone = Zone::named(feed.rules.zone);
  }
  for (const Dimension& dimension : plan.dimensions) {
    if (dimension.circle || dimension.is_interval())
      sides_.push_back({feed_of[dimension.low_column], feed_of[dimension.high_column], dimension.circle});
  }
}

bool Converter::reads_as(const Converter& other) const {
  return std::ranges::equal(feeds_, other.feeds_, [](const Feed& left, const Feed& right) {
    return left.source == right.source && left.rules == right.rules;
  });
}

void Converter::convert(const Batch& batch, Converted& converted) const {
  const std::size_t rows = batch.size();
  converted.columns.resize(feeds_.size());
  converted.failures.assign(rows, {});
  converted.remarks.clear();
  converted.texts.clear();
  check_shapes(batch, converted);

  ColumnOutcome outcome;
  for (std::size_t at = 0; at < feeds_.size(); ++at) {
    const Feed& feed = feeds_[at];
    read_column(batch.cells(feed.source), rows, feed.rules, feed.zone, converted.columns[at], converted.texts,
                outcome);
    for (const auto& [row, fault] : outcome.refusals) note_failure(converted.failures[row], fault, at);
    for (const auto& [row, remark] : outcome.remarks) converted.remarks.push_back({row, at, remark});
  }
  check_lengths(converted);
  for (const Side& side : sides_) check_side(side, converted);
  if (reads_row_ids_) {
    read_column(batch.cells(map_.row_id_source()), rows,
                {.type = Type::integer, .notation = cells::Notation::plain}, {}, converted.row_ids,
                converted.texts, outcome);
    for (const auto& [row, fault] : outcome.refusals)
      note_failure(converted.failures[row], Fault::not_a_row_id, 0);
  }

  converted.kept.clear();
  for (std::uint32_t row = 0; row < rows; ++row) {
    if (converted.failures[row].fault == Fault::none) converted.kept.push_back(row);
  }
  if (converted.kept.size() == rows) return;
  std::erase_if(converted.trimmed,
                [&](std::size_t row) { return converted.failures[row].fault != Fault::none; });
  for (ColumnCells& cells : converted.columns) {
    keep_only(converted.kept, cells.integers);
    keep_only(converted.kept, cells.floats);
    keep_only(converted.kept, cells.texts);
    keep_only(converted.kept, cells.blank);
  }
}

void Converter::check_shapes(const Batch& batch, Converted& converted) const {
  converted.trimmed.clear();
  for (const Batch::Malformed& malformed : batch.malformed)
    converted.failures[malformed.row] = {Fault::shape};
  for (std::size_t row = 0; map_.may_have_extra(batch) && row < batch.size(); ++row) {
    if (map_.first_extra(batch, row) == ColumnMap::absent) continue;
    drops_extra_ ? converted.trimmed.push_back(row)
                 : static_cast<void>(converted.failures[row] = {Fault::shape});
  }
}

void Converter::check_lengths(Converted& converted) const {
  std::vector<std::size_t> lengths;
  for (std::size_t at = 0; at < feeds_.size(); ++at) {
    const std::vector<std::string_view>& texts = converted.columns[at].texts;
    lengths.resize(std::max(lengths.size(), texts.size()));
    for (std::size_t row = 0; row < texts.size(); ++row) {
      lengths[row] += texts[row].size();
      if (lengths[row] > max_typed_row_bytes) note_failure(converted.failures[row], Fault::too_long, at);
    }
  }
}

void Converter::check_side(const Side& side, Converted& converted) const {
  const auto number_at = [&](std::uint32_t feed, std::size_t row) {
    const ColumnCells& cells = converted.columns[feed];
    return cells.floats.empty() ? ExactNumber(cells.integers[row]) : ExactNumber(cells.floats[row]);
  };
  for (std::size_t row = 0; row < converted.failures.size(); ++row) {
    Converted::Failure& failure = converted.failures[row];
    const auto has = [&](std::uint32_t end) { return converted.columns[end].blank[row] == 0; };
    if (!side.circle) {
      if (has(side.low) && has(side.high) && number_at(side.low, row) > number_at(side.high, row))
        note_failure(failure, Fault::reversed, side.low);
      continue;
    }
    for (const std::uint32_t end : {side.low, side.high}) {
      if (has(end) && (number_at(end, row) < side.circle->start || number_at(end, row) > side.circle->end))
        note_failure(failure, Fault::off_circle, end);
    }
  }
}

}  // namespace rangefold::import
