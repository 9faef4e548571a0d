#include "import/evidence.hpp"

#include <cstring>

#include "cells/characters.hpp"
#include "cells/time.hpp"
#include "rangefold/schema.hpp"

namespace rangefold::import {
namespace {

/// How nearly every number is written: digits with at most one mark among them. Telling that needs no
/// conversion.
enum class Simple : std::uint8_t {
  no,
  whole,
  point,
  comma,
  doubtful_point,  ///< The mark could also be a thousands separator.
  doubtful_comma,
};

bool are_digits(std::string_view text) {
  std::uint64_t word = 0;
  if (text.size() < sizeof word) return !text.empty() && std::ranges::all_of(text, cells::is_digit);
  // A byte is a digit if its high half is 3, and still is after 6 is added. The last word overlaps the
  // others.
  constexpr std::uint64_t ones = 0x0101010101010101;
  const auto has_others = [&](std::size_t offset) {
    std::memcpy(&word, text.data() + offset, sizeof word);
    return (((word ^ 0x30 * ones) | ((word + 6 * ones) ^ 0x30 * ones)) & 0xF0 * ones) != 0;
  };
  for (std::size_t offset = 0; offset + sizeof word < text.size(); offset += sizeof word) {
    if (has_others(offset)) return false;
  }
  return !has_others(text.size() - sizeof word);
}

bool has_digits_and_exponent(std::string_view text) {
  if (cells::take_while(text, cells::is_digit).empty() ||
      (!cells::take(text, "e") && !cells::take(text, "E")))
    return false;
  if (!cells::take(text, "-")) cells::take(text, "+");
  return are_digits(text);
}

[[gnu::flatten]] Simple simple_form(std::string_view cell) {
  cells::take(cell, "-");
  const std::string_view whole = cells::take_while(cell, cells::is_digit);
  if (whole.empty()) return Simple::no;
  if (cell.empty()) return Simple::whole;
  const bool is_point = cell.front() == '.';
  if (!is_point && cell.front() != ',') return Simple::no;

  const std::string_view decimals = cell.substr(1);
  if (!are_digits(decimals)) {
    if (!has_digits_and_exponent(decimals)) return Simple::no;
  } else if (decimals.size() == 3 && whole.size() <= 3 && whole.front() != '0') {
    return is_point ? Simple::doubtful_point : Simple::doubtful_comma;
  }
  return is_point ? Simple::point : Simple::comma;
}

/// Every time has a digit, and so has every number but infinity.
bool is_plainly_word(std::string_view cell) {
  return std::ranges::none_of(cell, cells::is_digit) && !cell.ends_with("\u221E") &&
         !cells::spells(cell.substr(cell.size() - std::min<std::size_t>(cell.size(), 3)), "inf") &&
         !cells::spells(cell.substr(cell.size() - std::min<std::size_t>(cell.size(), 8)), "infinity");
}

}  // namespace

void Occurrence::add(std::string_view cell, std::uint64_t cell_line) {
  if (count++ != 0) return;
  line = cell_line;
  text = excerpt(cell);
}

void Occurrence::add(const Occurrence& later) {
  if (count == 0) {
    *this = later;
  } else {
    count += later.count;
  }
}

void ColumnEvidence::add(const ColumnEvidence& later) {
  numbers += later.numbers;
  times += later.times;
  words += later.words;
  leading_zeros.add(later.leading_zeros);
  texts += later.texts;
  distinct.add(later.distinct);
  has_long_text |= later.has_long_text;
  has_infinity |= later.has_infinity;
  if (currency.empty()) currency = later.currency;
  notations.add(later.notations);
  for (std::size_t slot = 0; slot < by_notation.size(); ++slot) {
    by_notation[slot].has_floats |= later.by_notation[slot].has_floats;
    by_notation[slot].has_groups |= later.by_notation[slot].has_groups;
  }
  doubtful_points.add(later.doubtful_points);
  doubtful_commas.add(later.doubtful_commas);
  orders.add(later.orders);
  doubtful_dates.add(later.doubtful_dates);
  has_undotted_dates |= later.has_undotted_dates;
  has_short_years |= later.has_short_years;
}

void ColumnEvidence::observe_as_text(std::string_view cell) {
  if (cells::trim(cell).empty()) return;
  ++texts;
  distinct.add(cell);
  has_long_text |= cell.size() > max_key_text_bytes;
}

bool ColumnEvidence::observe_literal(std::string_view cell) {
  const Simple form = simple_form(cell);
  bool is_float = form != Simple::whole;
  if (form == Simple::no) {
    const std::optional<cells::Number> number = cells::read_number(cell, cells::Notation::plain);
    words += number ? 0 : 1;
    if (!number) return false;
    has_infinity |= number->is_infinity;
    is_float = !number->is_written_whole && !number->is_infinity;
  }
  ++numbers;
  for (Numbers& reading : by_notation) reading.has_floats |= is_float;
  return true;
}

bool ColumnEvidence::observe(std::string_view cell, std::uint64_t line, bool is_year_first) {
  cell = cells::trim(cell);
  const Simple form = simple_form(cell);
  if (form == Simple::no) {
    const auto is_time = [&] { return observe_time(cell, line, is_year_first); };
    const bool is_read =
        !is_plainly_word(cell) &&
        (times > numbers ? is_time() || observe_number(cell, line) : observe_number(cell, line) || is_time());
    words += is_read ? 0 : 1;
    return is_read;
  }
  ++numbers;
  if (form == Simple::whole) {
    if (cell.front() == '0' && cell.size() > 1) leading_zeros.add(cell, line);
    return true;
  }
  const cells::Notation mark = form == Simple::point || form == Simple::doubtful_point
                                   ? cells::Notation::point
                                   : cells::Notation::comma;
  by_notation[slot_of(mark)].has_floats = true;
  if (form == Simple::point || form == Simple::comma) {
    notations.add(mark);
  } else {
    by_notation[1 - slot_of(mark)].has_groups = true;
    (mark == cells::Notation::point ? doubtful_points : doubtful_commas).add(cell, line);
  }
  return true;
}

bool ColumnEvidence::observe_number(std::string_view cell, std::uint64_t line) {
  const std::array readings = {cells::read_number(cell, cells::Notation::point),
                               cells::read_number(cell, cells::Notation::comma)};
  const auto& [with_point, with_comma] = readings;
  if (!with_point && !with_comma) return false;
  ++numbers;
  if (currency.empty()) currency = (with_point ? with_point : with_comma)->currency;
  if (!with_point || !with_comma) {
    notations.add(with_point ? cells::Notation::point : cells::Notation::comma);
  } else if (with_point->nearest != with_comma->nearest) {
    (with_point->is_grouped ? doubtful_commas : doubtful_points).add(cell, line);
  }
  for (std::size_t slot = 0; slot < readings.size(); ++slot) {
    if (!readings[slot]) continue;
    has_infinity |= readings[slot]->is_infinity;
    by_notation[slot].has_floats |= !readings[slot]->is_written_whole && !readings[slot]->is_infinity;
    by_notation[slot].has_groups |= readings[slot]->is_grouped;
  }
  return true;
}

bool ColumnEvidence::observe_time(std::string_view cell, std::uint64_t line, bool is_year_first) {
  std::optional<cells::Moment> moment =
      cells::read_time(cell, is_year_first ? DateOrder::year_first : DateOrder::day_first);
  if (is_year_first && !moment) return false;
  if (!is_year_first && (!moment || moment->needs_order)) {
    const std::optional<cells::Moment> month_first = cells::read_time(cell, DateOrder::month_first);
    if (!moment && !month_first) return false;
    if (!moment || !month_first) {
      orders.add(moment ? DateOrder::day_first : DateOrder::month_first);
    } else if (moment->time != month_first->time) {
      doubtful_dates.add(cell, line);
    }
    if (!moment) moment = month_first;
    has_undotted_dates |= !moment->is_dotted;
  }
  ++times;
  has_short_years |= moment->has_short_year;
  return true;
}

bool is_number_or_time(std::string_view cell) {
  return ColumnEvidence().observe(cell, 0) || cells::read_time(cell, DateOrder::year_first);
}

bool is_doubtful_number(std::string_view cell) {
  const Simple form = simple_form(cells::trim(cell));
  return form == Simple::doubtful_point || form == Simple::doubtful_comma;
}

std::optional<cells::Notation> notation_shown_by(std::string_view cell) {
  constexpr std::size_t max_number_bytes = 40;
  cell = cells::trim(cell);
  if (cell.empty() || cell.size() > max_number_bytes || !cells::is_digit(cell.back()) ||
      cells::is_letter(cell.front()))
    return {};
  const Simple form = simple_form(cell);
  if (form == Simple::point) return cells::Notation::point;
  if (form == Simple::comma) return cells::Notation::comma;
  if (form != Simple::no) return {};
  // With both marks. Points alone would take 192.168.100.200 for a number.
  if (cell.find(',') == std::string_view::npos || cell.find('.') == std::string_view::npos) return {};
  if (cells::read_number(cell, cells::Notation::point)) return cells::Notation::point;
  if (cells::read_number(cell, cells::Notation::comma)) return cells::Notation::comma;
  return {};
}

}  // namespace rangefold::import
