#pragma once

/// Numbers, times and users' text as rangefold prints and reads them, whatever the locale and time zone.
/// Any thread may call these.

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "rangefold/cell.hpp"

namespace rangefold {

void append_integer(std::string& out, Int128 number);
/// The shortest form that reads back the same, and always as a float: `6.0`, `1e+300`, `-inf`.
void append_float(std::string& out, double number);
/// ISO 8601 in UTC, with three or six decimals where they are needed: `2020-02-26T20:58:51.057Z`.
void append_time(std::string& out, Time time);
/// Nothing for a blank, `true` or `false` for a boolean, and text as it is.
void append_cell(std::string& out, const Cell& cell);
[[nodiscard]] std::string to_text(const Cell& cell);

/// How `01/02/03` is read.
enum class DateOrder : std::uint8_t { day_first, month_first, year_first };

/// A time zone of the system's database. It is a value, cheap to copy.
class Zone {
 public:
  /// UTC.
  Zone() = default;
  /// Such as `Europe/Berlin`. An unknown name is ErrorCode::invalid_argument.
  [[nodiscard]] static Zone named(std::string_view name);

  /// When the zone's clocks show some time.
  struct Instant {
    Time time;
    /// The clocks go back and show it twice; `time` is the first.
    bool is_repeated = false;
    /// The clocks jump over it; `time` is when they would have shown it without the jump.
    bool is_skipped = false;
  };
  /// `shown` is what the clocks show, counted as if they were in UTC.
  [[nodiscard]] Instant instant_of(Time shown) const;
  /// How far the zone's clocks are ahead of UTC at that instant.
  [[nodiscard]] std::chrono::seconds offset_at(Time time) const;
  [[nodiscard]] std::string_view name() const;
  [[nodiscard]] bool is_utc() const { return state_ == nullptr; }

 private:
  struct State;
  std::shared_ptr<const State> state_;
};

/// As the zone's clocks show it, with their offset: `2024-10-27T02:00:00+01:00`. UTC itself has `Z`.
void append_time(std::string& out, Time time, const Zone& zone);

/// Which moment of its day a bare date stands for, and which of its month a bare month.
enum class DayEnd : std::uint8_t { first, last };

/// The length of what a time stands for: nothing for an instant, a day for a date, 12 months for a year.
struct CalendarSpan {
  std::int32_t months = 0;
  std::int32_t days = 0;
};

/// The first or last microsecond of the span that begins when the zone's clocks show `shown`.
[[nodiscard]] Time end_of_span(Time shown, CalendarSpan span, DayEnd day_end, const Zone& zone = {});

/// A float32 has two readings as a double: its exact value, and the shortest decimal that names it. This is
/// the lesser for DayEnd::first and else the greater, so that a range covers a key that was stored either
/// way.
[[nodiscard]] double end_of_float32(float number, DayEnd day_end);

/// A bound on a key of this type: a number, `inf`, or for a time key an ISO date or time. On an integer key
/// the number is taken exactly; on a float key it is the nearest double, as in the data. On a text key it
/// borrows `text`.
/// Throws ErrorCode::invalid_argument.
[[nodiscard]] Bound parse_bound(std::string_view text, Type type, DayEnd day_end = DayEnd::first,
                                const Zone& zone = {});
/// Bytes, or `64M`, `1.5G`, `512KiB`, `2gb`: all powers of 1024. Throws ErrorCode::invalid_argument.
[[nodiscard]] std::uint64_t parse_size(std::string_view text);

struct Character {
  char32_t code = 0;
  std::size_t size_bytes = 0;  ///< 0 if the bytes are not UTF-8.
};
/// `text` must not be empty.
[[nodiscard]] Character first_character(std::string_view text);

/// Text that a terminal shows and does not obey: control characters, marks that reorder text and bytes that
/// are not UTF-8 become escapes such as `\n`, `\x1b` and `\u202e`.
void append_printable(std::string& out, std::string_view text);
[[nodiscard]] std::string printable(std::string_view text);
/// Users' text for a message: printable, cut short if it is long, and in single quotes.
[[nodiscard]] std::string excerpt(std::string_view text);
/// Says that there is no `what` ("column", "key"...) called `wanted`, and offers the nearest name or lists
/// them.
[[nodiscard]] std::string unknown_name_message(std::string_view what, std::string_view wanted,
                                               std::span<const std::string_view> names);

}  // namespace rangefold
