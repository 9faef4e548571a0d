#include "import/faults.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cells/time.hpp"
#include "import/bytes/limits.hpp"
#include "import/role_spelling.hpp"
#include "rangefold/error.hpp"

namespace rangefold::import {

namespace {

std::string cell_fault(const Column& column, std::string_view cell, std::string_view complaint) {
  return fmt::format("column {}: {} {}", excerpt(column.name), excerpt(cell), complaint);
}

/// How the column gets another type: in this call, or by a rebuild that keeps the other roles.
std::string retyping(const TablePlan& plan, std::size_t column, std::string_view type) {
  if (plan.purpose != Purpose::insert)
    return fmt::format("write the column as {}:{}", printable(plan.columns[column].name), type);
  return "first run " + Message::mention(cure_by_retyping(plan, column, type));
}

/// Says so if another notation, date order or type would read the cell.
std::string unreadable_fault(const TablePlan& plan, const Converter::Feed& feed, std::string_view cell) {
  const Column& column = plan.columns[feed.column];
  const CellRules& rules = feed.rules;
  if (rules.type == Type::time) {
    if (cells::read_number(cell, cells::Notation::plain) && rules.tick_nanoseconds == 0) {
      return cell_fault(
          column, cell,
          fmt::format("is a number, and not a date or time; if it counts seconds since 1970, {}, and "
                      "for milliseconds or microseconds take :unix_ms or :unix_us",
                      retyping(plan, feed.column, "unix")));
    }
    for (const DateOrder order : {DateOrder::day_first, DateOrder::month_first, DateOrder::year_first}) {
      if (!cells::read_time(cell, order)) continue;
      const char* first = rules.order == DateOrder::day_first     ? "day"
                          : rules.order == DateOrder::month_first ? "month"
                                                                  : "year";
      return cell_fault(column, cell,
                        fmt::format("is not a date with the {} first, as this column is read; see {}", first,
                                    mention("date_order")));
    }
  } else if (rules.type != Type::boolean) {
    const bool has_commas = rules.notation == cells::Notation::comma;
    if (cells::read_number(cell, has_commas ? cells::Notation::point : cells::Notation::comma)) {
      return cell_fault(column, cell,
                        fmt::format("is not a number with a decimal {}, as this column is read; see {}",
                                    has_commas ? "comma" : "point", mention("decimal")));
    }
  }
  return unreadable_cell_fault(plan, feed.column, cell, rules.type);
}

std::string side_complaint(const TablePlan& plan, const Converter& converter, const Converter::Feed& feed,
                           Fault fault, const Batch& batch, std::size_t row) {
  const Dimension& side = *std::ranges::find_if(plan.dimensions, [&](const Dimension& dimension) {
    return dimension.low_column == feed.column || dimension.high_column == feed.column;
  });
  const std::string name = printable(side.name);
  if (fault == Fault::off_circle) {
    return fmt::format("is off the circle {}..{}; {} sets another", side.circle->start, side.circle->end,
                       Message::mention({"wrap", name + "=START..END", plan.purpose == Purpose::insert}));
  }
  const auto high = std::ranges::find(converter.feeds(), side.high_column, &Converter::Feed::column);
  std::string scratch;
  std::string complaint =
      fmt::format("is above the {} in column {}", excerpt(text_of(batch.cells(high->source)[row], scratch)),
                  excerpt(plan.columns[side.high_column].name));
  if (feed.rules.type == Type::time) return complaint;
  return fmt::format("{}; if {} is circular, it needs {}", complaint, name, mention("wrap", name));
}

std::string complaint_of(const TablePlan& plan, const Converter::Feed& feed, Fault fault) {
  const auto make_float = [&] {
    return plan.id == feed.column ? "for other ids, " + retyping(plan, feed.column, "text")
                                  : "to store floats, " + retyping(plan, feed.column, "float");
  };
  const bool may_ask = plan.purpose != Purpose::insert && feed.rules.has_role && plan.may_cut_text;
  switch (fault) {
    case Fault::blank_key:
      return fmt::format("leaves the row without a key, which only {} allows",
                         Message::mention({"keep_missing", "true", plan.purpose == Purpose::insert}));
    case Fault::blank_id:
      return "leaves the row without an id";
    case Fault::fraction:
      return "has a fraction, but the column is int; " + make_float();
    case Fault::too_large:
      return feed.rules.type == Type::integer ? "is not a 64-bit integer; " + make_float()
                                              : "is too large for a float";
    case Fault::rounded:
      return "would be rounded, since the column is float; to allow that, " +
             (may_ask ? retyping(plan, feed.column, "float") : "write the number with decimals");
    case Fault::too_fine:
      return "would be rounded, since times are whole microseconds; " +
             (may_ask ? "to cut them, " + retyping(plan, feed.column, "time") : "round the column first");
    case Fault::infinite_value:
      return "is infinite, which a key may be but a value may not";
    case Fault::other_currency:
      return fmt::format("is not in {}, as the column's other amounts are", excerpt(feed.rules.currency));
    case Fault::long_key:
      return fmt::format("is longer than the limit of {} bytes for a text key or id", max_key_text_bytes);
    case Fault::too_long:
      return fmt::format("takes its row past the limit of {} MiB", max_typed_row_bytes >> 20);
    default:
      return "does not fit the type that the column was built with; cast it first";
  }
}

}  // namespace

std::string unreadable_cell_fault(const TablePlan& plan, std::size_t number, std::string_view cell,
                                  Type type) {
  const Column& column = plan.columns[number];
  if (type == Type::boolean) return cell_fault(column, cell, "is neither true nor false");
  if (type == Type::time && cells::read_time(cell, DateOrder::year_first))
    return cell_fault(column, cell,
                      "is a date only if its year is first; if so, pass " + mention("date_order", "ymd"));

  constexpr std::size_t max_marker_bytes = 24;
  const std::string_view marker = cells::trim(cell);
  // The last two would be spelt as a switch.
  const bool is_marker = marker.size() <= max_marker_bytes && marker != "true" && marker != "false";
  std::string complaint = fmt::format("is not a {}; if it stands for a missing cell, pass {}",
                                      type == Type::time ? "date or time" : "number",
                                      mention("missing", is_marker ? printable(marker) : ""));
  if (plan.may_be_text(number)) complaint += "; if the column holds text, " + retyping(plan, number, "text");
  return cell_fault(column, cell, complaint);
}

std::string shape_fault(const SurveyedInput& input, const Batch& batch, std::size_t row) {
  const auto malformed = std::ranges::find(batch.malformed, row, &Batch::Malformed::row);
  if (malformed != batch.malformed.end()) return malformed->fault;
  const std::size_t source = input.map.first_extra(batch, row);
  return fmt::format(
      "column {}: {} lies beyond the table's columns; a cell that holds the separator needs quotes, and {} "
      "drops such cells",
      source + 1, excerpt(batch.cells(source)[row].text()), mention_switch("drop_extra"));
}

std::string fault_of(const SurveyedInput& input, const TablePlan& plan, const Converter& converter,
                     const Batch& batch, std::size_t row, Converted::Failure failure) {
  std::string scratch;
  if (failure.fault == Fault::shape) return shape_fault(input, batch, row);
  if (failure.fault == Fault::not_a_row_id)
    return cell_fault({std::string(id_name)}, text_of(batch.cells(input.map.row_id_source())[row], scratch),
                      "is not an id");

  const Converter::Feed& feed = converter.feeds()[failure.feed];
  const std::string_view cell = text_of(batch.cells(feed.source)[row], scratch);
  if (failure.fault == Fault::unreadable) return unreadable_fault(plan, feed, cell);
  const bool is_of_side = failure.fault == Fault::off_circle || failure.fault == Fault::reversed;
  return cell_fault(plan.columns[feed.column], cell,
                    is_of_side ? side_complaint(plan, converter, feed, failure.fault, batch, row)
                               : complaint_of(plan, feed, failure.fault));
}

void refuse_row(const SurveyedInput& input, std::uint64_t line, std::string_view fault, std::string advice) {
  if (advice.empty()) {
    advice = !input.traits.has_header && line == input.traits.first_row_line
                 ? "if this line is a header, pass " + mention_switch("header")
                 : mention_switch("skip_bad") +
                       (input.traits.is_stored ? " deletes such rows" : " skips such rows");
  }
  throw Error(ErrorCode::bad_input, fmt::format("{}, {} ({})", input.input->place(line), fault, advice),
              input.traits.is_stored ? std::optional(static_cast<RowId>(line)) : std::nullopt);
}

}  // namespace rangefold::import
