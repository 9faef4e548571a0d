#include <fmt/compile.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "cells/calendar.hpp"
#include "rangefold/text.hpp"

namespace rangefold {
namespace {

/// Holds any one number.
using Digits = std::array<char, 48>;

/// Appends `prefix` and `number`, which is padded with zeros to `width`.
void append_part(std::string& out, char prefix, std::int64_t number, std::size_t width) {
  out += prefix;
  out.append(width, '0');
  for (auto digit = out.rbegin(); number != 0; number /= 10) *digit++ = static_cast<char>('0' + number % 10);
}

}  // namespace

void append_integer(std::string& out, Int128 number) {
  Digits digits;
  const auto narrow = static_cast<std::int64_t>(number);
  out.append(digits.data(), narrow == number ? fmt::format_to(digits.data(), FMT_COMPILE("{}"), narrow)
                                             : fmt::format_to(digits.data(), FMT_COMPILE("{}"), number));
}

void append_float(std::string& out, double number) {
  Digits digits;
  char* end = fmt::format_to(digits.data(), FMT_COMPILE("{}"), number);
  out.append(digits.data(), end);
  const auto marks_a_float = [](char byte) { return byte == '.' || byte == 'e'; };
  if (std::isfinite(number) && std::none_of(digits.data(), end, marks_a_float)) out += ".0";
}

void append_time(std::string& out, Time time) {
  const std::int64_t microseconds = time.time_since_epoch().count();
  std::int64_t days = microseconds / cells::microseconds_per_day;
  std::int64_t into_day = microseconds % cells::microseconds_per_day;
  if (into_day < 0) {
    into_day += cells::microseconds_per_day;
    --days;
  }
  const cells::Date date = cells::date_of(days);
  if (date.year >= 0 && date.year <= 9999) {
    append_part(out, static_cast<char>('0' + date.year / 1000), date.year % 1000, 3);
  } else {
    append_part(out, date.year < 0 ? '-' : '+', std::abs(date.year), 6);
  }
  append_part(out, '-', date.month, 2);
  append_part(out, '-', date.day, 2);

  const std::int64_t seconds = into_day / cells::microseconds_per_second;
  append_part(out, 'T', seconds / 3600, 2);
  append_part(out, ':', seconds / 60 % 60, 2);
  append_part(out, ':', seconds % 60, 2);
  const std::int64_t decimals = into_day % cells::microseconds_per_second;
  if (decimals % 1000 != 0) {
    append_part(out, '.', decimals, 6);
  } else if (decimals != 0) {
    append_part(out, '.', decimals / 1000, 3);
  }
  out += 'Z';
}

void append_cell(std::string& out, const Cell& cell) {
  if (const auto* integer = std::get_if<std::int64_t>(&cell)) {
    append_integer(out, *integer);
  } else if (const auto* number = std::get_if<double>(&cell)) {
    append_float(out, *number);
  } else if (const auto* time = std::get_if<Time>(&cell)) {
    append_time(out, *time);
  } else if (const auto* words = std::get_if<std::string_view>(&cell)) {
    out += *words;
  } else if (const auto* truth = std::get_if<bool>(&cell)) {
    out += *truth ? "true" : "false";
  }
}

std::string to_text(const Cell& cell) {
  std::string out;
  append_cell(out, cell);
  return out;
}

}  // namespace rangefold
