#include "import/cell_rules.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "arrow/column_writer.hpp"
#include "cells/time.hpp"
#include "import/evidence.hpp"
#include "rangefold/schema.hpp"

namespace rangefold::import {

namespace {

using Kind = RawCell::Kind;

/// Every whole number below this is a double.
constexpr double doubles_are_whole_from = 0x1p53;

Fault fault_of(cells::NumberFault fault) {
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

/// A cell that has the column's type is taken as it is. Any other is read from its text, so that there is one
/// set of rules.
class ColumnReader {
 public:
  ColumnReader(const CellRules& rules, const Zone& zone, ColumnCells& cells, ColumnOutcome& outcome)
      : rules_(rules), zone_(zone), cells_(cells), outcome_(outcome) {}

  /// Cells of the kind `as_is` need no more than a look.
  template <class T, class Parse>
  void read(Batch::Cells raw, std::vector<T>& into, Kind as_is, const Parse& parse) {
    const bool has_own_missing = rules_.has_role && rules_.missing.has_own();
    for (row_ = 0; row_ < into.size(); ++row_) {
      const RawCell& cell = raw[row_];
      if (!has_own_missing &&
          (cell.kind == as_is ? take_as_is(cell, into[row_]) : take_simple(cell, into[row_])))
        continue;
      const std::string_view text = cell.has_text() ? cell.text() : text_of(cell, scratch_);
      if (cell.has_text() || rules_.has_role ? rules_.missing.matches(text) : cells::is_missing(text)) {
        leave_blank();
      } else if (const Fault fault = parse(cell, text, into[row_]); fault != Fault::none) {
        outcome_.refusals.push_back({row_, fault});
      }
    }
  }

  void read_texts(Batch::Cells raw, TextArena& texts) {
    for (row_ = 0; row_ < cells_.texts.size(); ++row_) {
      const RawCell& cell = raw[row_];
      const bool is_typed = cell.kind != Kind::blank && !cell.has_text();
      cells_.texts[row_] = is_typed ? texts.keep(text_of(cell, scratch_)) : cell.text();
      if (rules_.has_role) {
        check_key_text(cell);
      } else if (cell.kind == Kind::blank && !rules_.has_no_blanks) {
        leave_blank();
      }
      if (rules_.has_other_notation && is_doubtful_number(cell.text())) remark(Remark::other_notation);
    }
  }

  Fault parse_integer(const RawCell& cell, std::string_view text, std::int64_t& integer) const {
    if (cell.kind == Kind::floating && std::abs(cell.number) < 0x1p63 &&
        cell.number == std::trunc(cell.number)) {
      integer = static_cast<std::int64_t>(cell.number);
      return Fault::none;
    }
    const cells::Reading<std::int64_t> reading =
        cells::read_integer(number_in(cell, text), notation_of(cell));
    integer = reading.value;
    if (reading.fault == cells::NumberFault::too_large && rules_.is_value &&
        cells::read_number(text, notation_of(cell))->is_infinity)
      return Fault::infinite_value;
    return reading.fault != cells::NumberFault::none ? fault_of(reading.fault)
                                                     : fault_of_currency(reading.currency);
  }

  Fault parse_float(const RawCell& cell, std::string_view text, double& number) const {
    cells::Reading<double> reading = cells::read_float(number_in(cell, text), notation_of(cell));
    if (cell.kind == Kind::exact && std::abs(reading.value) >= doubles_are_whole_from) {
      // Even the whole part of such a decimal may be lost.
      const std::string_view whole = text.substr(0, text.find('.'));
      reading.fault = cells::read_float(whole, cells::Notation::plain).fault;
    }
    number = reading.value;
    if (rules_.is_value && std::isinf(number)) return Fault::infinite_value;
    const bool is_allowed = reading.fault == cells::NumberFault::none ||
                            (reading.fault == cells::NumberFault::rounded && rules_.may_round);
    return is_allowed ? fault_of_currency(reading.currency) : fault_of(reading.fault);
  }

  Fault parse_time(const RawCell& cell, std::string_view text, std::int64_t& microseconds) {
    std::optional<cells::Moment> moment;
    if (rules_.tick_nanoseconds != 0)
      moment = cells::read_unix_time(text, notation_of(cell), rules_.tick_nanoseconds / 1000);
    if (!moment) moment = cells::read_time(text, rules_.order);
    if (!moment) return Fault::unreadable;
    if (moment->is_truncated) {
      if (!rules_.may_round && (cell.kind == Kind::exact || !rules_.may_cut_text)) return Fault::too_fine;
      remark(Remark::cut_time);
    }
    microseconds = moment->has_zone ? moment->time.time_since_epoch().count() : in_zone(moment->time);
    return Fault::none;
  }

  static Fault parse_boolean(const RawCell& /*cell*/, std::string_view text, std::int64_t& truth) {
    const std::optional<bool> parsed = cells::parse_boolean(text);
    truth = parsed == true ? 1 : 0;
    return parsed ? Fault::none : Fault::unreadable;
  }

  /// Typed times are in UTC, but for those of a type without a zone.
  void move_to_zone() {
    for (row_ = 0; row_ < cells_.integers.size(); ++row_) {
      if (cells_.blank[row_] == 0)
        cells_.integers[row_] = in_zone(Time(std::chrono::microseconds(cells_.integers[row_])));
    }
  }

  void rescale_durations() {
    for (row_ = 0; row_ < cells_.integers.size(); ++row_) {
      if (cells_.blank[row_] != 0) continue;
      const Int128 nanoseconds = Int128{cells_.integers[row_]} * rules_.source_tick_nanoseconds;
      const Int128 ticks = nanoseconds / rules_.tick_nanoseconds;
      cells_.integers[row_] = static_cast<std::int64_t>(ticks);
      if (nanoseconds % rules_.tick_nanoseconds != 0 || ticks != cells_.integers[row_])
        outcome_.refusals.push_back({row_, Fault::unfit});
    }
  }

  void require_fit(const arrow::DataType& type) {
    arrow::ColumnWriter trial(type);
    for (row_ = 0; row_ < cells_.blank.size(); ++row_) {
      if (!trial.append(cell_in(cells_, row_, rules_.type)))
        outcome_.refusals.push_back({row_, Fault::unfit});
    }
  }

 private:
  void check_key_text(const RawCell& cell) {
    const std::string_view text = cells_.texts[row_];
    const bool is_nan = cell.kind == Kind::floating && std::isnan(cell.number);
    if (is_nan || cells::trim(text).empty() || rules_.missing.is_own_text(text)) {
      leave_blank();
    } else if (text.size() > max_key_text_bytes) {
      outcome_.refusals.push_back({row_, Fault::long_key});
    }
  }

  [[nodiscard]] bool take_as_is(const RawCell& cell, double& number) const {
    number = cell.number;
    return !rules_.has_role || std::isfinite(number);
  }
  [[nodiscard]] static bool take_as_is(const RawCell& cell, std::int64_t& integer) {
    integer = cell.integer;
    return true;
  }

  /// Nearly every number in a text file needs none of the rules.
  [[nodiscard]] bool take_simple(const RawCell& cell, double& number) const {
    return cell.kind == Kind::text && cells::read_simple_float(cell.text(), rules_.notation, number);
  }
  [[nodiscard]] bool take_simple(const RawCell& cell, std::int64_t& integer) const {
    if (cell.kind != Kind::text || rules_.type != Type::integer) return false;
    const std::string_view text = cell.text();
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), integer);
    return error == std::errc() && end == text.data() + text.size();
  }

  [[nodiscard]] cells::Notation notation_of(const RawCell& cell) const {
    return cell.kind == Kind::text ? rules_.notation : cells::Notation::plain;
  }
  [[nodiscard]] static std::string_view number_in(const RawCell& cell, std::string_view text) {
    return cell.kind != Kind::boolean ? text : cell.integer != 0 ? "1" : "0";
  }
  [[nodiscard]] Fault fault_of_currency(std::string_view currency) const {
    return currency.empty() || currency == rules_.currency ? Fault::none : Fault::other_currency;
  }

  std::int64_t in_zone(Time shown) {
    if (zone_.is_utc()) return shown.time_since_epoch().count();
    const Zone::Instant instant = zone_.instant_of(shown);
    if (instant.is_repeated) remark(Remark::repeated_time);
    if (instant.is_skipped) remark(Remark::skipped_time);
    return instant.time.time_since_epoch().count();
  }

  void leave_blank() {
    cells_.blank[row_] = 1;
    cells_.has_blank = true;
    if (rules_.if_missing != Fault::none) outcome_.refusals.push_back({row_, rules_.if_missing});
  }

  void remark(Remark remark) {
    if (std::ranges::count(outcome_.remarks, remark, &ColumnOutcome::Note::remark) == 0)
      outcome_.remarks.push_back({row_, remark});
  }

  const CellRules& rules_;
  const Zone& zone_;
  ColumnCells& cells_;
  ColumnOutcome& outcome_;
  std::size_t row_ = 0;
  std::string scratch_;
};

}  // namespace

void read_column(Batch::Cells raw, std::size_t rows, const CellRules& rules, const Zone& zone,
                 ColumnCells& cells, TextArena& texts, ColumnOutcome& outcome) {
  cells.integers.resize(rules.type == Type::text || rules.type == Type::floating ? 0 : rows);
  cells.floats.resize(rules.type == Type::floating ? rows : 0);
  cells.texts.resize(rules.type == Type::text ? rows : 0);
  cells.blank.assign(rows, 0);
  cells.has_blank = false;
  outcome.refusals.clear();
  outcome.remarks.clear();

  ColumnReader reader(rules, zone, cells, outcome);
  switch (rules.type) {
    case Type::integer:
      reader.read(raw, cells.integers, Kind::integer,
                  [&](auto&... all) { return reader.parse_integer(all...); });
      if (rules.source_tick_nanoseconds != rules.tick_nanoseconds) reader.rescale_durations();
      break;
    case Type::floating:
      reader.read(raw, cells.floats, Kind::floating,
                  [&](auto&... all) { return reader.parse_float(all...); });
      break;
    case Type::time:
      reader.read(raw, cells.integers, Kind::time, [&](auto&... all) { return reader.parse_time(all...); });
      if (rules.has_typed_local_times) reader.move_to_zone();
      break;
    case Type::boolean:
      reader.read(raw, cells.integers, Kind::boolean, ColumnReader::parse_boolean);
      break;
    case Type::text:
      reader.read_texts(raw, texts);
      break;
  }
  if (!rules.must_fit.empty()) reader.require_fit(*arrow::DataType::parse(rules.must_fit));
}

Cell cell_in(const ColumnCells& cells, std::size_t row, Type type) {
  if (cells.blank[row] != 0) return {};
  switch (type) {
    case Type::integer:
      return cells.integers[row];
    case Type::floating:
      return cells.floats[row];
    case Type::time:
      return Time(std::chrono::microseconds(cells.integers[row]));
    case Type::boolean:
      return cells.integers[row] != 0;
    case Type::text:
      break;
  }
  return cells.texts[row];
}

}  // namespace rangefold::import
