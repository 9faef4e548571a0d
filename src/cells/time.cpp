#include "cells/time.hpp"

#include <cstdint>
#include <limits>
#include <utility>

#include "cells/calendar.hpp"
#include "cells/characters.hpp"

namespace rangefold::cells {
namespace {

/// Reads one date and time from left to right. Each step returns false if the text is not of its form.
class TimeParser {
 public:
  TimeParser(std::string_view text, DateOrder order) : rest_(trim(text)), order_(order) {}

  std::optional<Moment> parse() {
    skip_weekday();
    if (!read_date()) return {};
    if (moment_.period == Period::instant && rest_.empty() && !has_clock_) moment_.period = Period::day;
    if (!rest_.empty() && (has_clock_ || !read_clock_after_date() || !rest_.empty())) return {};

    const std::optional<std::int64_t> days = days_of(date_);
    if (!days) return {};
    const Int128 microseconds = Int128{*days} * microseconds_per_day + microseconds_into_day_;
    using Limits = std::numeric_limits<std::int64_t>;
    if (microseconds < Limits::min() || microseconds > Limits::max()) return {};
    moment_.time = Time(std::chrono::microseconds(static_cast<std::int64_t>(microseconds)));
    return moment_;
  }

 private:
  /// A number, or a month's name. Neither was there if it is all zero.
  struct Field {
    unsigned value = 0;
    std::size_t digits = 0;
    bool is_name = false;

    [[nodiscard]] bool is_short_number() const { return digits == 1 || digits == 2; }
  };

  static constexpr std::size_t any_width = 9;
  static constexpr unsigned first_short_year = 69;

  Field take_number(std::size_t max_digits = any_width) {
    Field field;
    while (field.digits < max_digits && field.digits < rest_.size() && is_digit(rest_[field.digits])) {
      field.value = field.value * 10 + (rest_[field.digits++] - '0');
    }
    rest_.remove_prefix(field.digits);
    return field;
  }

  std::string_view take_word() {
    return take_while(rest_, [](char byte) { return is_letter(byte) || !is_ascii(byte); });
  }

  /// Takes the letters at the front if they are one of `words`.
  bool take_one_of(std::initializer_list<std::string_view> words) {
    if (rest_.empty() || !is_letter(rest_.front())) return false;
    std::string_view after = rest_;
    const std::string_view word = take_while(after, is_letter);
    for (const std::string_view lower : words) {
      if (spells(word, lower)) {
        rest_ = after;
        return true;
      }
    }
    return false;
  }

  bool skip_spaces() {
    const std::size_t size_before = rest_.size();
    while (take(rest_, " ") || take(rest_, "\u00A0") || take(rest_, "\u202F")) {
    }
    return rest_.size() != size_before;
  }

  void skip_weekday() {
    const std::string_view before = rest_;
    if (rest_.empty() || is_digit(rest_.front())) return;
    if (is_weekday(take_word())) {
      take_while(rest_, [](char byte) { return byte == '.' || byte == ',' || byte == ' '; });
    } else {
      rest_ = before;
    }
  }

  Field take_field() {
    if (rest_.empty() || is_digit(rest_.front())) return take_number();
    const std::optional<unsigned> month = month_named(take_word());
    return {.value = month.value_or(0), .is_name = month.has_value()};
  }

  /// Passes what lies between two fields of a date, and returns its punctuation mark, or 0.
  char take_gap() {
    take_one_of({"st", "nd", "rd", "th", "er"});
    char mark = 0;
    if (!rest_.empty() && std::string_view("-/.,").find(rest_.front()) != std::string_view::npos) {
      mark = rest_.front();
      rest_.remove_prefix(1);
    }
    if (!rest_.empty() && is_digit(rest_.front())) return mark;
    skip_spaces();
    if (take_one_of({"of", "de"})) skip_spaces();
    return mark;
  }

  bool read_date() {
    const bool is_before_year_zero = take(rest_, "-");
    const bool is_signed = is_before_year_zero || take(rest_, "+");
    const Field first = take_field();
    if (first.digits == 8 && !is_signed) {
      date_ = {static_cast<int>(first.value / 10'000), first.value / 100 % 100, first.value % 100};
      return true;
    }
    const char mark = take_gap();
    Field second = take_field();
    if (rest_.empty() && !is_signed) return read_month(first, mark, second);
    const char second_mark = take_gap();
    // As date(1) prints it: Jan 31 10:00:00 UTC 2024.
    if (first.is_name && rest_.substr(0, 3).find(':') != std::string_view::npos) {
      if (!read_clock(false)) return false;
      skip_spaces();
    }
    const Field third = take_number();
    const bool is_numeric = !first.is_name && !second.is_name;
    if (is_numeric && (mark != second_mark || mark == 0 || mark == ',')) return false;

    if (first.digits == 4 || (is_signed && (first.digits == 5 || first.digits == 6))) {
      const int year = static_cast<int>(first.value);
      date_.year = is_before_year_zero ? -year : year;
      return set_month_and_day(second, third);
    }
    if (is_numeric && order_ == DateOrder::year_first) {
      moment_.needs_order = true;
      return !is_signed && set_year(first) && set_month_and_day(second, third);
    }
    // 20-01-15 is as likely to start with its year as to end with it.
    if (is_signed || !set_year(third) || (is_numeric && mark == '-' && moment_.has_short_year)) return false;
    moment_.needs_order = is_numeric;
    moment_.is_dotted = mark == '.';
    const bool is_month_first = is_numeric ? order_ == DateOrder::month_first : first.is_name;
    return is_month_first ? set_month_and_day(first, second) : set_month_and_day(second, first);
  }

  /// 2020-09, 2020/09 or Sep 2020. With a point it would be a number.
  bool read_month(Field first, char mark, Field second) {
    const Field year = first.is_name ? second : first;
    const Field month = first.is_name ? first : second;
    moment_.period = Period::month;
    date_ = {static_cast<int>(year.value), month.value, 1};
    return year.digits == 4 && (month.is_name || (month.digits == 2 && (mark == '-' || mark == '/')));
  }

  bool set_year(Field year) {
    moment_.has_short_year = year.digits == 2;
    const unsigned century = !moment_.has_short_year ? 0 : year.value >= first_short_year ? 1900 : 2000;
    date_.year = static_cast<int>(century + year.value);
    return year.digits == 2 || year.digits == 4;
  }

  bool set_month_and_day(Field month, Field day) {
    date_.month = month.value;
    date_.day = day.value;
    return (month.is_name || month.is_short_number()) && day.is_short_number();
  }

  bool read_clock_after_date() {
    if (take(rest_, "T") || take(rest_, "t")) return read_clock(true);
    const bool has_mark = take(rest_, ",") || take(rest_, ":") || take(rest_, "_");
    if (!skip_spaces() && !has_mark) return false;
    if (take_one_of({"at"})) skip_spaces();
    return read_clock(false);
  }

  /// ISO 8601 lets the colons, and all but the hour, be left out.
  bool read_clock(bool is_iso) {
    has_clock_ = true;
    Field hour = take_number(2);
    Field minute;
    Field second;
    if (take(rest_, ":")) {
      minute = take_number();
      if (minute.digits != 2) return false;
      if (take(rest_, ":")) {
        second = take_number();
        if (second.digits != 2) return false;
      }
    } else if (is_iso) {
      minute = take_number(2);
      second = take_number(2);
      if (hour.digits != 2 || minute.digits == 1 || second.digits == 1) return false;
    }
    if (second.digits != 0 && (take(rest_, ".") || take(rest_, ",")) && !read_decimals()) return false;

    skip_spaces();
    const bool is_morning = take_one_of({"am"}) || take(rest_, "a.m.") || take(rest_, "A.M.");
    const bool is_afternoon =
        !is_morning && (take_one_of({"pm"}) || take(rest_, "p.m.") || take(rest_, "P.M."));
    if (is_morning || is_afternoon) {
      if (hour.value > 12 || (is_afternoon && hour.value == 0)) return false;
      hour.value = hour.value % 12 + (is_afternoon ? 12 : 0);
    } else if (minute.digits == 0 && !is_iso) {
      return false;
    }
    // A leap second reads as the second after it, and 24:00 as the next midnight.
    microseconds_into_day_ +=
        (hour.value * 3600 + minute.value * 60 + second.value) * microseconds_per_second;
    const bool is_in_day = hour.value < 24 || microseconds_into_day_ == microseconds_per_day;
    return hour.digits != 0 && is_in_day && minute.value < 60 && second.value <= 60 && read_zone();
  }

  bool read_decimals() {
    constexpr std::size_t microsecond_digits = 6;
    const Field decimals = take_number(microsecond_digits);
    microseconds_into_day_ = decimals.value;
    for (std::size_t i = decimals.digits; i < microsecond_digits; ++i) microseconds_into_day_ *= 10;
    moment_.is_truncated = take_while(rest_, is_digit).find_first_not_of('0') != std::string_view::npos;
    return decimals.digits != 0;
  }

  bool read_zone() {
    skip_spaces();
    moment_.has_zone = take_one_of({"z", "utc", "gmt"});
    const bool is_west = take(rest_, "-") || take(rest_, "\u2212");
    if (!is_west && !take(rest_, "+")) return true;

    moment_.has_zone = true;
    const Field hours = take_number(2);
    std::int64_t seconds = hours.value * 3600;
    for (const std::int64_t unit_seconds : {60, 1}) {
      const bool has_colon = take(rest_, ":");
      const Field part = take_number(2);
      if (part.digits == 1 || (has_colon && part.digits == 0) || part.value >= 60) return false;
      seconds += part.value * unit_seconds;
    }
    microseconds_into_day_ += (is_west ? seconds : -seconds) * microseconds_per_second;
    // The offset has settled the zone, so its name may be any: +0100 CET.
    skip_spaces();
    take_while(rest_, [](char byte) { return byte >= 'A' && byte <= 'Z'; });
    return hours.digits != 0 && hours.value < 24;
  }

  std::string_view rest_;
  DateOrder order_;
  Date date_;
  std::int64_t microseconds_into_day_ = 0;
  bool has_clock_ = false;
  Moment moment_;
};

/// Nearly every time is written as 2024-01-31, perhaps with 10:00:00 and a Z. Nothing if this one is not.
std::optional<Moment> read_usual_time(std::string_view text) {
  constexpr std::size_t date_bytes = 10;
  constexpr std::size_t time_bytes = 19;
  const bool has_zone = text.size() == time_bytes + 1 && text.back() == 'Z';
  const bool has_clock = has_zone || text.size() == time_bytes;
  if ((!has_clock && text.size() != date_bytes) || text[4] != '-' || text[7] != '-') return {};
  if (has_clock && ((text[10] != ' ' && text[10] != 'T') || text[13] != ':' || text[16] != ':')) return {};
  bool are_digits = true;
  const auto two_digits = [&](std::size_t at) -> unsigned {
    are_digits &= is_digit(text[at]) && is_digit(text[at + 1]);
    return 10 * (text[at] - '0') + (text[at + 1] - '0');
  };
  const Date date{static_cast<int>(100 * two_digits(0) + two_digits(2)), two_digits(5), two_digits(8)};
  const unsigned hour = has_clock ? two_digits(11) : 0;
  const unsigned minute = has_clock ? two_digits(14) : 0;
  const unsigned second = has_clock ? two_digits(17) : 0;
  const std::optional<std::int64_t> days = are_digits ? days_of(date) : std::nullopt;
  if (!days || hour >= 24 || minute >= 60 || second >= 60) return {};
  Moment moment{
      .time = Time(std::chrono::days(*days) + std::chrono::seconds(3600 * hour + 60 * minute + second)),
      .has_zone = has_zone};
  if (!has_clock) moment.period = Period::day;
  return moment;
}

}  // namespace

std::optional<Moment> read_time(std::string_view text, DateOrder order) {
  if (const std::optional<Moment> usual = read_usual_time(text)) return usual;
  return TimeParser(text, order).parse();
}

std::optional<Moment> read_unambiguous_time(std::string_view text) {
  const std::optional<Moment> moment = read_time(text, DateOrder::day_first);
  if (!moment || moment->needs_order || moment->has_short_year) return {};
  return moment;
}

std::optional<Moment> read_unix_time(std::string_view text, Notation notation,
                                     std::int64_t tick_microseconds) {
  int power_of_ten = 0;
  for (; tick_microseconds > 1; tick_microseconds /= 10) ++power_of_ten;
  const std::optional<Number> number = read_number(text, notation, power_of_ten);
  const std::uint64_t largest = std::numeric_limits<std::int64_t>::max();
  if (!number || !number->whole || *number->whole >= largest || !number->currency.empty()) return {};
  const auto whole = static_cast<std::int64_t>(*number->whole);
  const std::int64_t floor = number->is_negative ? -whole - (number->has_fraction ? 1 : 0) : whole;
  return Moment{
      .time = Time(std::chrono::microseconds(floor)), .has_zone = true, .is_truncated = number->has_fraction};
}

}  // namespace rangefold::cells
