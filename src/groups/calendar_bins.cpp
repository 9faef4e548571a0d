#include <algorithm>
#include <array>

#include "cells/calendar.hpp"
#include "cells/characters.hpp"
#include "cells/number.hpp"
#include "groups/binning.hpp"

namespace rangefold {

namespace {

using cells::divide_down;

constexpr std::int64_t seconds_per_day = 86'400;
/// 1 January 1970 was a Thursday.
constexpr std::int64_t days_after_monday = 3;

/// One of the three is set.
struct TimeStep {
  std::int64_t seconds = 0;
  std::int64_t days = 0;
  std::int64_t months = 0;
};

constexpr std::array<std::pair<std::string_view, TimeStep>, 8> time_units{{{"second", {.seconds = 1}},
                                                                           {"minute", {.seconds = 60}},
                                                                           {"hour", {.seconds = 3600}},
                                                                           {"day", {.days = 1}},
                                                                           {"week", {.days = 7}},
                                                                           {"month", {.months = 1}},
                                                                           {"quarter", {.months = 3}},
                                                                           {"year", {.months = 12}}}};

/// Works in seconds since 1970, since every edge and every offset is a whole one.
class CalendarBins {
 public:
  CalendarBins(TimeStep step, Zone zone) : step_(step), zone_(std::move(zone)) {}

  Bin operator()(Word word) const {
    const std::int64_t second = divide_down(decode_integer(word), cells::microseconds_per_second);
    const std::int64_t start = start_of(second);
    const Word next = word_at(next_start(start, second));
    return {word_at(start), next == max_word ? max_word : next - 1};
  }

 private:
  static Word word_at(std::int64_t second) {
    return encode_integer(time_at(second).time_since_epoch().count());
  }
  static Time time_at(std::int64_t second) {
    const Int128 exact = Int128{second} * cells::microseconds_per_second;
    return Time(std::chrono::microseconds(
        static_cast<std::int64_t>(std::clamp<Int128>(exact, INT64_MIN, INT64_MAX))));
  }

  [[nodiscard]] std::int64_t offset_at(std::int64_t second) const {
    return zone_.is_utc() ? 0 : zone_.offset_at(time_at(second)).count();
  }

  /// Of the bin after the one that begins at `start` and holds `inside`.
  [[nodiscard]] std::int64_t next_start(std::int64_t start, std::int64_t inside) const {
    const std::int64_t longest = step_.seconds + (step_.days + 31 * step_.months) * seconds_per_day;
    if (zone_.is_utc() && step_.months == 0) return start + longest;
    for (std::int64_t later = std::max(start + longest, inside + 1);; later += longest) {
      std::int64_t next = start_of(later);
      if (next <= inside) continue;
      // Where the clocks changed, a short bin may lie between.
      for (std::int64_t before = start_of(next - 1); before > inside; before = start_of(next - 1))
        next = before;
      return next;
    }
  }

  [[nodiscard]] std::int64_t start_of(std::int64_t second) const {
    return step_.seconds > 0 ? start_on_clock(second) : start_in_calendar(second);
  }

  /// The first second in (before, after] that has the offset of `after`, which `before` has not.
  [[nodiscard]] std::int64_t change_between(std::int64_t before, std::int64_t after) const {
    const std::int64_t offset = offset_at(after);
    while (after - before > 1) {
      const std::int64_t middle = before + (after - before) / 2;
      (offset_at(middle) == offset ? after : before) = middle;
    }
    return after;
  }

  /// A bin begins whenever the clock shows a multiple of the step, or jumps over one.
  [[nodiscard]] std::int64_t start_on_clock(std::int64_t second) const {
    const std::int64_t offset = offset_at(second);
    const std::int64_t shown = divide_down(second + offset, step_.seconds) * step_.seconds;
    if (offset_at(shown - offset) == offset) return shown - offset;
    const std::int64_t change = change_between(shown - offset, second);
    return shown >= change + offset_at(change - 1) ? change : start_on_clock(change - 1);
  }

  /// When the clock first shows that day, or a later one.
  [[nodiscard]] std::int64_t start_of_day(std::int64_t day) const {
    const std::int64_t midnight = day * seconds_per_day;
    if (zone_.is_utc()) return midnight;
    const Time shown = time_at(midnight);
    if (shown == Time::min() || shown == Time::max()) return midnight - offset_at(midnight);
    const Zone::Instant instant = zone_.instant_of(shown);
    const std::int64_t second =
        divide_down(instant.time.time_since_epoch().count(), cells::microseconds_per_second);
    return instant.is_skipped ? change_between(midnight - offset_at(second), second) : second;
  }

  [[nodiscard]] std::int64_t start_in_calendar(std::int64_t second) const {
    const std::int64_t day = divide_down(second + offset_at(second), seconds_per_day);
    std::int64_t first = 0;
    std::int64_t next = 0;
    if (step_.months > 0) {
      const std::int64_t month = divide_down(cells::month_of(day), step_.months) * step_.months;
      first = cells::first_day_of(month);
      next = cells::first_day_of(month + step_.months);
    } else {
      first = divide_down(day + days_after_monday, step_.days) * step_.days - days_after_monday;
      next = first + step_.days;
    }
    // Clocks that go back over midnight show a day again that has ended.
    const std::int64_t next_start = start_of_day(next);
    return second >= next_start ? next_start : start_of_day(first);
  }

  TimeStep step_;
  Zone zone_;
};

}  // namespace

Binning calendar_binning(std::string_view step, const Zone& zone) {
  step = cells::trim(step);
  const std::string_view digits = cells::take_while(step, cells::is_digit);
  const std::int64_t multiple = digits.empty() ? 1 : cells::parse_integer(digits).value_or(0);
  if (step.ends_with('s') || step.ends_with('S')) step.remove_suffix(1);
  for (auto [name, length] : time_units) {
    if (!cells::spells(cells::trim(step), name) || multiple < 1 || multiple > seconds_per_day) continue;
    length.seconds *= multiple;
    if (length.seconds == 0 ? multiple == 1 : seconds_per_day % length.seconds == 0)
      return zone.is_utc() && length.months == 0 ? Binning(CalendarBins(length, zone))
                                                 : remembering(CalendarBins(length, zone));
  }
  return {};
}

}  // namespace rangefold
