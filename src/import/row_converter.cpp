#include "import/row_converter.hpp"

#include <fmt/format.h>

#include <cmath>

#include "cells/number.hpp"
#include "cells/time.hpp"
#include "import/faults.hpp"

namespace rangefold::import {
namespace {

long double as_number(const Cell& key) {
  if (const auto* integer = std::get_if<std::int64_t>(&key)) return static_cast<long double>(*integer);
  if (const auto* number = std::get_if<double>(&key)) return *number;
  return static_cast<long double>(std::get<Time>(key).time_since_epoch().count());
}

}  // namespace

RowConverter::RowConverter(const SurveyedFile& file, const TablePlan& plan)
    : plan_(plan), cells_(plan.columns.size()) {
  for (std::size_t column = 0; column < plan.columns.size(); ++column) {
    feeds_.push_back({file.map.source_of(column), column, plan.columns[column].type, plan.is_value(column)});
    if (plan.is_key(column)) keys_.push_back(column);
  }
  for (const ParsedColumn& parsed : file.parsed) {
    Feed& feed = feeds_[parsed.column];
    feed.notation = parsed.notation.value_or(feed.notation);
    feed.order = parsed.order.value_or(feed.order);
  }
  for (const Dimension& dimension : plan.dimensions) {
    if (dimension.circle || dimension.is_interval()) checked_dimensions_.push_back(&dimension);
  }
}

RowConverter::Outcome RowConverter::convert(const Record& record) {
  for (const std::size_t key : keys_) {
    if (!cells::is_missing(record.cell(feeds_[key].source))) continue;
    failure_ = {Fault::blank_key, key};
    return Outcome::blank_key;
  }
  for (const Feed& feed : feeds_) {
    const Fault fault = convert_cell(feed, record.cell(feed.source));
    if (fault == Fault::none) continue;
    failure_ = {fault, feed.column};
    return Outcome::bad;
  }
  for (const Dimension* dimension : checked_dimensions_) {
    failure_ = check_dimension(*dimension);
    if (failure_.fault != Fault::none) return Outcome::bad;
  }
  return Outcome::converted;
}

RowConverter::Fault RowConverter::fault_of(cells::NumberFault fault) {
  switch (fault) {
    case cells::NumberFault::none:
      return Fault::none;
    case cells::NumberFault::fraction:
      return Fault::fraction;
    case cells::NumberFault::too_large:
      return Fault::too_large;
    case cells::NumberFault::rounded:
      return Fault::rounded;
    case cells::NumberFault::not_a_number:
      break;
  }
  return Fault::unreadable;
}

RowConverter::Fault RowConverter::convert_cell(const Feed& feed, std::string_view cell) {
  Cell& converted = cells_[feed.column];
  if (feed.type == Type::text) {
    converted = cell;
    return Fault::none;
  }
  if (cells::is_missing(cell)) {
    converted = Cell{};
    return plan_.id == feed.column ? Fault::blank_id : Fault::none;
  }
  if (feed.type == Type::integer) {
    const cells::Reading<std::int64_t> reading = cells::read_integer(cell, feed.notation);
    converted = reading.value;
    const bool is_infinite = reading.fault == cells::NumberFault::too_large && feed.is_value &&
                             cells::read_number(cell, feed.notation)->is_infinity;
    return is_infinite ? Fault::infinite_value : fault_of(reading.fault);
  }
  if (feed.type == Type::floating) {
    const cells::Reading<double> reading = cells::read_float(cell, feed.notation);
    converted = reading.value;
    if (feed.is_value && std::isinf(reading.value)) return Fault::infinite_value;
    const bool is_allowed =
        reading.fault == cells::NumberFault::rounded && plan_.columns[feed.column].may_round;
    return is_allowed ? Fault::none : fault_of(reading.fault);
  }
  if (feed.type == Type::time) {
    const std::optional<cells::Moment> moment = cells::read_time(cell, feed.order);
    if (moment) converted = moment->time;
    return moment ? Fault::none : Fault::unreadable;
  }
  const std::optional<bool> truth = cells::parse_boolean(cell);
  if (truth) converted = *truth;
  return truth ? Fault::none : Fault::unreadable;
}

RowConverter::Failure RowConverter::check_dimension(const Dimension& dimension) const {
  const long double low = as_number(cells_[dimension.low_column]);
  const long double high = as_number(cells_[dimension.high_column]);
  if (!dimension.circle)
    return {low > high ? Fault::reversed : Fault::none, dimension.low_column, &dimension};
  const auto is_off = [&](long double key) {
    return key < dimension.circle->start || key > dimension.circle->end;
  };
  if (is_off(low)) return {Fault::off_circle, dimension.low_column, &dimension};
  return {is_off(high) ? Fault::off_circle : Fault::none, dimension.high_column, &dimension};
}

std::string RowConverter::fault(const Record& record) const {
  const Feed& feed = feeds_[failure_.column];
  const PlannedColumn& column = plan_.columns[failure_.column];
  const std::string_view cell = record.cell(feed.source);
  const std::string name = printable(column.name);
  const std::string make_float =
      plan_.id == feed.column ? "an id must be a 64-bit integer"
      : plan_.is_new
          ? fmt::format("to store floats, write the column as {}:float", name)
          : fmt::format("to store floats, first rebuild the index with the column as {}:float", name);
  std::string complaint;
  switch (failure_.fault) {
    case Fault::none:
    case Fault::unreadable:
      return unreadable_fault(feed, cell);
    case Fault::blank_key:
      complaint = "leaves the row without a key";
      break;
    case Fault::blank_id:
      complaint = "leaves the row without an id";
      break;
    case Fault::fraction:
      complaint = fmt::format("has a fraction, but the column is int; {}", make_float);
      break;
    case Fault::too_large:
      complaint = feed.type == Type::integer ? fmt::format("does not fit a 64-bit integer; {}", make_float)
                                             : "is too large for a float";
      break;
    case Fault::rounded:
      complaint = fmt::format(
          "would be rounded, since the column is float; to allow that, write {}",
          plan_.is_new ? fmt::format("the column as {}:float", name) : "the number with decimals");
      break;
    case Fault::infinite_value:
      complaint = "is infinite, which a key may be but a value may not";
      break;
    case Fault::off_circle:
      complaint = fmt::format("is off the circle {}..{}; --wrap {}=START..END sets another",
                              failure_.dimension->circle->start, failure_.dimension->circle->end,
                              printable(failure_.dimension->name));
      break;
    case Fault::reversed: {
      const std::size_t high = failure_.dimension->high_column;
      complaint = fmt::format("is above the {} in column {}", excerpt(record.cell(feeds_[high].source)),
                              excerpt(plan_.columns[high].name));
      if (feed.type != Type::time) {
        complaint +=
            fmt::format("; if {0} is circular, it needs --wrap {0}", printable(failure_.dimension->name));
      }
      break;
    }
  }
  return cell_fault(column, cell, complaint);
}

/// Says so if another notation or date order would read the cell.
std::string RowConverter::unreadable_fault(const Feed& feed, std::string_view cell) const {
  const Column& column = plan_.columns[feed.column];
  if (feed.type == Type::time) {
    const bool is_day_first = feed.order == DateOrder::day_first;
    if (cells::read_time(cell, is_day_first ? DateOrder::month_first : DateOrder::day_first)) {
      return cell_fault(
          column, cell,
          fmt::format("is not a date with the {} first, as this column is read; see --date-order",
                      is_day_first ? "day" : "month"));
    }
  } else if (feed.type != Type::boolean && feed.notation != cells::Notation::plain) {
    const bool has_commas = feed.notation == cells::Notation::comma;
    if (cells::read_number(cell, has_commas ? cells::Notation::point : cells::Notation::comma)) {
      return cell_fault(
          column, cell,
          fmt::format("is not a number with a decimal {}, as this column is read; see --decimal",
                      has_commas ? "comma" : "point"));
    }
  }
  return unreadable_cell_fault(column, cell, feed.type);
}

}  // namespace rangefold::import
