#include "text/evidence.hpp"

#include "text/characters.hpp"
#include "text/time.hpp"

namespace rangefold::text {
namespace {

/// Digits with at most one mark among them, as nearly every number is written. Telling that needs no
/// conversion.
struct SimpleNumber {
  /// `point` or `comma`; `plain` for a whole number.
  Notation mark = Notation::plain;
  /// The mark could also be a thousands separator.
  bool is_doubtful = false;
};

std::optional<SimpleNumber> as_simple_number(std::string_view cell) {
  take(cell, "-");
  const std::string_view whole = take_while(cell, is_digit);
  if (whole.empty()) return {};
  if (cell.empty()) return SimpleNumber{};

  const Notation mark = take(cell, ".")   ? Notation::point
                        : take(cell, ",") ? Notation::comma
                                          : Notation::plain;
  const std::string_view decimals = take_while(cell, is_digit);
  if (decimals.empty()) return {};
  if (cell.empty())
    return SimpleNumber{mark, decimals.size() == 3 && whole.size() <= 3 && whole.front() != '0'};

  if (!take(cell, "e") && !take(cell, "E")) return {};
  if (!take(cell, "-")) take(cell, "+");
  if (take_while(cell, is_digit).empty() || !cell.empty()) return {};
  return SimpleNumber{mark};
}

}  // namespace

void Occurrence::add(std::string_view cell, std::uint64_t cell_line) {
  if (count++ != 0) return;
  line = cell_line;
  text = excerpt(cell);
}

bool ColumnEvidence::observe(std::string_view cell, std::uint64_t line) {
  cell = trim(cell);
  if (times > numbers) return observe_time(cell, line) || observe_number(cell, line);
  return observe_number(cell, line) || observe_time(cell, line);
}

bool ColumnEvidence::observe_number(std::string_view cell, std::uint64_t line) {
  if (const std::optional<SimpleNumber> simple = as_simple_number(cell)) {
    ++numbers;
    if (simple->mark == Notation::plain) return true;
    by_notation[slot_of(simple->mark)].has_floats = true;
    if (simple->is_doubtful) {
      by_notation[1 - slot_of(simple->mark)].has_groups = true;
      (simple->mark == Notation::point ? doubtful_points : doubtful_commas).add(cell, line);
    } else {
      notations.add(simple->mark);
    }
    return true;
  }

  const std::array readings = {read_number(cell, Notation::point), read_number(cell, Notation::comma)};
  const auto& [with_point, with_comma] = readings;
  if (!with_point && !with_comma) return false;
  ++numbers;
  if (!with_point || !with_comma) {
    notations.add(with_point ? Notation::point : Notation::comma);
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

bool ColumnEvidence::observe_time(std::string_view cell, std::uint64_t line) {
  std::optional<Moment> moment = read_time(cell, DateOrder::day_first);
  if (!moment || moment->needs_order) {
    const std::optional<Moment> month_first = read_time(cell, DateOrder::month_first);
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
  if (moment->is_truncated) truncated_times.add(cell, line);
  return true;
}

bool is_number_or_time(std::string_view cell) {
  return ColumnEvidence().observe(cell, 0);
}

std::optional<Notation> notation_shown_by(std::string_view cell) {
  constexpr std::size_t max_number_bytes = 40;
  cell = trim(cell);
  if (cell.empty() || cell.size() > max_number_bytes || !is_digit(cell.back()) || is_letter(cell.front()))
    return {};
  if (const std::optional<SimpleNumber> simple = as_simple_number(cell)) {
    if (simple->mark == Notation::plain || simple->is_doubtful) return {};
    return simple->mark;
  }
  // With both marks. Points alone would take 192.168.100.200 for a number.
  if (cell.find(',') == std::string_view::npos || cell.find('.') == std::string_view::npos) return {};
  if (read_number(cell, Notation::point)) return Notation::point;
  if (read_number(cell, Notation::comma)) return Notation::comma;
  return {};
}

}  // namespace rangefold::text
