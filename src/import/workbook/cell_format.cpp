#include "import/workbook/cell_format.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "cells/characters.hpp"
#include "rangefold/text.hpp"

namespace rangefold::import {

namespace {

constexpr std::int64_t milliseconds_per_day = 86'400'000;
/// From each system's day 0 to 1970.
constexpr std::int64_t days_from_1899 = 25'569;
constexpr std::int64_t days_from_1904 = 24'107;
/// Lotus took 1900 for a leap year, and Excel still does.
constexpr std::int64_t false_leap_day = 60;
/// Beyond the year 9999.
constexpr double max_serial_days = 3'000'000;

std::string spell_clock(std::int64_t milliseconds) {
  const std::int64_t seconds = std::abs(milliseconds) / 1000;
  std::string clock = fmt::format("{}{:02}:{:02}:{:02}", milliseconds < 0 ? "-" : "", seconds / 3600,
                                  seconds / 60 % 60, seconds % 60);
  if (milliseconds % 1000 != 0) clock += fmt::format(".{:03}", std::abs(milliseconds) % 1000);
  return clock;
}

std::string spell_date(std::int64_t days, bool counts_from_1904) {
  if (!counts_from_1904 && days == false_leap_day) return "1900-02-29";
  if (!counts_from_1904 && days >= 1 && days < false_leap_day) ++days;
  const std::string time =
      to_text(Time(std::chrono::days(days - (counts_from_1904 ? days_from_1904 : days_from_1899))));
  return time.substr(0, time.find('T'));
}

}  // namespace

CellFormat CellFormat::built_in(std::int64_t number) {
  const auto is_among = [&](std::int64_t first, std::int64_t last) {
    return number >= first && number <= last;
  };
  if (is_among(18, 21) || is_among(32, 33) || number == 45 || number == 47) return {Kind::clock};
  if (is_among(14, 17) || is_among(27, 36) || is_among(50, 58)) return {Kind::date};
  return {number == 22 ? Kind::date_and_clock : number == 46 ? Kind::duration : Kind::number};
}

CellFormat CellFormat::of(std::string_view pattern) {
  if (pattern.size() > 1 && pattern.size() < 20 && pattern.find_first_not_of('0') == std::string_view::npos)
    return {Kind::number, static_cast<std::uint8_t>(pattern.size())};

  // The letters that stand for parts of a time: not those in quotes or brackets, nor those that are escaped.
  std::string letters;
  for (std::size_t at = 0; at < pattern.size() && pattern[at] != ';'; ++at) {
    const char byte = pattern[at];
    if (byte == '"' || byte == '[') {
      const std::size_t end = std::min(pattern.find(byte == '"' ? '"' : ']', at + 1), pattern.size());
      const std::string_view inner = pattern.substr(at + 1, end - at - 1);
      if (byte == '[' && !inner.empty() && inner.find_first_not_of("hHmMsS") == std::string_view::npos)
        return {Kind::duration};
      at = end;
    } else if (byte == '\\' || byte == '_' || byte == '*') {
      ++at;
    } else {
      letters += cells::to_lower(byte);
    }
  }
  const auto has = [&](std::string_view some) { return letters.find_first_of(some) != std::string::npos; };
  // A pattern with places for digits is a number's, whatever unit stands bare behind it.
  if (has("#?") || letters.starts_with('0') || letters.starts_with("standard")) return {};
  if (has("hs")) return {has("yd") ? Kind::date_and_clock : Kind::clock};
  return {has("ydm") ? Kind::date : Kind::number};
}

std::string CellFormat::spell(double number, bool counts_from_1904) const {
  if (kind == Kind::number || !(std::abs(number) < max_serial_days)) {
    if (number != std::trunc(number) || !(std::abs(number) < 0x1p63)) return to_text(number);
    return fmt::format("{:0{}}", static_cast<std::int64_t>(number), std::max<int>(digits, 1));
  }
  const std::int64_t milliseconds = std::llround(number * milliseconds_per_day);
  const std::int64_t into_day =
      (milliseconds % milliseconds_per_day + milliseconds_per_day) % milliseconds_per_day;
  if (kind == Kind::duration || (kind == Kind::clock && milliseconds <= milliseconds_per_day))
    return spell_clock(milliseconds);
  const std::string date = spell_date((milliseconds - into_day) / milliseconds_per_day, counts_from_1904);
  return kind == Kind::date && into_day == 0 ? date : date + ' ' + spell_clock(into_day);
}

void undo_escapes(std::string& text) {
  constexpr std::size_t escape_bytes = 7;
  if (text.find("_x") == std::string::npos) return;
  std::string plain;
  for (std::string_view rest = text; !rest.empty();) {
    std::uint16_t code = 0;
    const bool is_escape =
        rest.size() >= escape_bytes && rest.starts_with("_x") && rest[escape_bytes - 1] == '_' &&
        std::from_chars(&rest[2], &rest[escape_bytes - 1], code, 16).ptr == &rest[escape_bytes - 1] &&
        (code < 0xD800 || code > 0xDFFF);
    if (is_escape) {
      std::array<char, cells::max_character_bytes> bytes{};
      plain.append(bytes.data(), cells::write_character(code, bytes.data()));
    } else {
      plain += rest.front();
    }
    rest.remove_prefix(is_escape ? escape_bytes : 1);
  }
  text = std::move(plain);
}

}  // namespace rangefold::import
