#include <cctz/civil_time.h>
#include <cctz/time_zone.h>
#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "cells/calendar.hpp"
#include "cells/characters.hpp"
#include "rangefold/error.hpp"
#include "rangefold/text.hpp"

namespace rangefold {

struct Zone::State {
  std::string name;
  cctz::time_zone rules;
};

Zone Zone::named(std::string_view name) {
  if (cells::spells(name, "utc")) return {};
  // cctz would also open any path, and take `localtime` for the machine's own zone.
  const auto is_plain = [](char byte) {
    return cells::is_letter(byte) || cells::is_digit(byte) ||
           std::string_view("/_+-").find(byte) != std::string_view::npos;
  };
  State state{std::string(name), {}};
  if (name.empty() || !cells::is_letter(name.front()) || !std::ranges::all_of(name, is_plain) ||
      name == "localtime" || !cctz::load_time_zone(state.name, &state.rules)) {
    throw Error(
        ErrorCode::invalid_argument,
        fmt::format("there is no zone {}; name one like Europe/Berlin or America/New_York", excerpt(name)));
  }
  Zone zone;
  zone.state_ = std::make_shared<const State>(std::move(state));
  return zone;
}

Zone::Instant Zone::instant_of(Time shown) const {
  if (is_utc()) return {shown};
  const std::int64_t microseconds = shown.time_since_epoch().count();
  const std::int64_t seconds = microseconds / cells::microseconds_per_second -
                               (microseconds % cells::microseconds_per_second < 0 ? 1 : 0);
  const cctz::time_zone::civil_lookup found = state_->rules.lookup(cctz::civil_second(1970) + seconds);
  using Limits = std::numeric_limits<std::int64_t>;
  const Int128 shift =
      Int128{found.pre.time_since_epoch().count() - seconds} * cells::microseconds_per_second;
  const auto instant =
      static_cast<std::int64_t>(std::clamp<Int128>(microseconds + shift, Limits::min(), Limits::max()));
  return {Time(std::chrono::microseconds(instant)), found.kind == found.REPEATED,
          found.kind == found.SKIPPED};
}

std::chrono::seconds Zone::offset_at(Time time) const {
  if (is_utc()) return {};
  const std::chrono::seconds since_1970(
      cells::divide_down(time.time_since_epoch().count(), cells::microseconds_per_second));
  return std::chrono::seconds(state_->rules.lookup(std::chrono::sys_seconds(since_1970)).offset);
}

void append_time(std::string& out, Time time, const Zone& zone) {
  const std::chrono::seconds offset = zone.offset_at(time);
  const bool overflows = offset.count() > 0 ? time > Time::max() - offset : time < Time::min() - offset;
  if (zone.is_utc() || overflows) return append_time(out, time);
  append_time(out, time + offset);
  out.back() = offset.count() < 0 ? '-' : '+';
  const std::int64_t seconds = std::abs(offset.count());
  out += fmt::format("{:02}:{:02}", seconds / 3600, seconds / 60 % 60);
  if (seconds % 60 != 0) out += fmt::format(":{:02}", seconds % 60);
}

std::string_view Zone::name() const {
  return is_utc() ? std::string_view("UTC") : state_->name;
}

}  // namespace rangefold
