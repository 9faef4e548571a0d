#include "cells/number.hpp"

#include <fast_float/fast_float.h>
#include <fmt/format.h>
#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>
#include <string>

#include "cells/characters.hpp"

namespace rangefold::cells {
namespace {

/// Every whole number below this is a double.
constexpr double exact_below = 0x1p53;
/// Larger exponents change nothing, since no cell has that many digits.
constexpr std::int64_t max_exponent = 100'000'000;

char decimal_mark(Notation notation) {
  return notation == Notation::comma ? ',' : '.';
}

/// Returns whether the sign was a minus.
bool take_sign(std::string_view& text) {
  if (take(text, "-") || take(text, "\u2212") || take(text, "\u2013")) return true;
  take(text, "+");
  return false;
}

/// The thousands separator at the front of `text`, or nothing.
std::string_view group_separator(std::string_view text, Notation notation) {
  if (notation == Notation::plain) return {};
  const char* other_mark = notation == Notation::comma ? "." : ",";
  for (const std::string_view separator : {other_mark, " ", "'", "\u00A0", "\u202F", "\u2009", "\u2019"}) {
    if (text.starts_with(separator)) return separator;
  }
  return {};
}

/// Adds the groups that follow the first to `digits`. They have three digits, or in the Indian way two and
/// then a last three.
bool take_groups(std::string_view& text, std::string_view separator, std::string& digits) {
  if (digits.empty() || digits.size() > 3 || digits.front() == '0') return false;
  bool may_be_western = true;
  bool may_be_indian = separator == "," && digits.size() <= 2;
  while (take(text, separator)) {
    const std::string_view group = take_while(text, is_digit);
    const bool is_last = !text.starts_with(separator);
    may_be_western = may_be_western && group.size() == 3;
    may_be_indian = may_be_indian && group.size() == (is_last ? 3 : 2);
    digits += group;
  }
  return may_be_western || may_be_indian;
}

std::optional<std::int64_t> take_exponent(std::string_view& text) {
  const bool is_negative = take_sign(text);
  const std::string_view digits = take_while(text, is_digit);
  if (digits.empty()) return {};
  std::int64_t exponent = 0;
  for (const char digit : digits) exponent = std::min(exponent * 10 + (digit - '0'), max_exponent);
  return is_negative ? -exponent : exponent;
}

/// Fills in the value of `digits` times ten to the `exponent`.
void evaluate(std::string_view digits, std::int64_t exponent, Number& number) {
  take_while(digits, [](char digit) { return digit == '0'; });
  number.whole = 0;
  if (digits.empty()) return;

  const std::string plain = fmt::format("{}e{}", digits, exponent);
  fast_float::from_chars(plain.data(), plain.data() + plain.size(), number.nearest);
  number.is_rounded = number.is_written_whole && number.nearest >= exact_below &&
                      fmt::format("{:.0f}", number.nearest) != digits;

  const auto whole_digits =
      static_cast<std::size_t>(std::max<std::int64_t>(std::ssize(digits) + exponent, 0));
  number.has_fraction = digits.find_first_not_of('0', whole_digits) != std::string_view::npos;
  for (std::size_t i = 0; i < whole_digits && number.whole; ++i) {
    const unsigned digit = i < digits.size() ? digits[i] - '0' : 0;
    if (*number.whole > (std::numeric_limits<std::uint64_t>::max() - digit) / 10) {
      number.whole.reset();
    } else {
      number.whole = *number.whole * 10 + digit;
    }
  }
}

std::optional<Number> read_magnitude(std::string_view text, Notation notation, int power_of_ten) {
  if (spells(text, "inf") || spells(text, "infinity") || text == "\u221E") {
    return Number{.nearest = std::numeric_limits<double>::infinity(), .is_infinity = true};
  }
  Number number{.is_written_whole = true};
  std::string digits(take_while(text, is_digit));
  if (const std::string_view separator = group_separator(text, notation); !separator.empty()) {
    if (!take_groups(text, separator, digits)) return {};
    number.is_grouped = true;
  }
  std::int64_t exponent = 0;
  if (text.starts_with(decimal_mark(notation))) {
    text.remove_prefix(1);
    const std::string_view decimals = take_while(text, is_digit);
    // "1," is a number and a separator.
    if (decimals.empty() && text.empty() && notation == Notation::comma) return {};
    digits += decimals;
    exponent = -std::ssize(decimals);
    number.is_written_whole = false;
  }
  if (!number.is_grouped && (take(text, "e") || take(text, "E"))) {
    const std::optional<std::int64_t> written = take_exponent(text);
    if (!written) return {};
    exponent += *written;
    number.is_written_whole = false;
  }
  if (digits.empty() || !text.empty()) return {};
  evaluate(digits, exponent + power_of_ten, number);
  return number;
}

/// Removes a sign of money from the front of `text`: `$`, `€`, `US$`, or one of a few codes and words.
std::string_view take_currency(std::string_view& text) {
  static constexpr std::array<std::string_view, 14> words = {"USD", "EUR", "GBP", "CHF", "JPY", "CAD", "AUD",
                                                             "SEK", "NOK", "DKK", "kr",  "zł",  "Kč",  "Ft"};
  std::size_t size = 0;
  while (size < std::min<std::size_t>(text.size(), 3) && text[size] >= 'A' && text[size] <= 'Z') ++size;
  const Character sign = size < text.size() ? first_character(text.substr(size)) : Character{};
  if (utf8proc_category(static_cast<utf8proc_int32_t>(sign.code)) == UTF8PROC_CATEGORY_SC) {
    size += sign.size_bytes;
  } else {
    const auto word =
        std::ranges::find_if(words, [&](std::string_view one) { return text.starts_with(one); });
    size = word == words.end() ? 0 : word->size();
  }
  const std::string_view currency = text.substr(0, size);
  text = trim(text.substr(size));
  return currency;
}

/// Removes the brackets that accountants put round a debt.
bool take_brackets(std::string_view& text) {
  if (!text.starts_with('(') || !text.ends_with(')')) return false;
  text = trim(text.substr(1, text.size() - 2));
  return true;
}

/// `$4.50`, `-$1.25`, `$-1.25`, `($3.00)`, `$(3.00)`, `4,50 €`.
std::optional<Number> read_money(std::string_view text, Notation notation) {
  int minuses = take_brackets(text) ? 1 : 0;
  minuses += take_sign(text) ? 1 : 0;
  text = trim(text);
  std::string_view currency = take_currency(text);
  if (currency.empty()) {
    const std::size_t end = text.find_last_of("0123456789)") + 1;
    std::string_view after = trim(text.substr(end));
    currency = take_currency(after);
    if (currency.empty() || !after.empty()) return {};
    text = trim(text.substr(0, end));
  }
  minuses += take_brackets(text) ? 1 : 0;
  minuses += take_sign(text) ? 1 : 0;
  std::optional<Number> number = read_magnitude(text, notation, 0);
  if (!number || number->is_infinity || minuses > 1) return {};
  number->is_negative = minuses == 1;
  number->currency = currency;
  return number;
}

}  // namespace

std::optional<Number> read_number(std::string_view text, Notation notation, int power_of_ten) {
  text = trim(text);
  std::string_view magnitude = text;
  const bool is_negative = take_sign(magnitude);
  std::optional<Number> number = read_magnitude(magnitude, notation, power_of_ten);
  if (number) {
    number->is_negative = is_negative;
  } else if (notation != Notation::plain) {
    number = read_money(text, notation);
  }
  if (number && number->is_negative) number->nearest = -number->nearest;
  return number;
}

Reading<std::int64_t> read_integer(std::string_view text, Notation notation) {
  text = trim(text);
  std::int64_t value = 0;
  const auto quick = std::from_chars(text.data(), text.data() + text.size(), value);
  if (quick.ec == std::errc() && quick.ptr == text.data() + text.size()) return {value};

  const std::optional<Number> number = read_number(text, notation);
  if (!number) return {.fault = NumberFault::not_a_number};
  if (number->has_fraction) return {.fault = NumberFault::fraction};
  const std::uint64_t largest = (std::uint64_t{1} << 63) - (number->is_negative ? 0 : 1);
  if (!number->whole || *number->whole > largest) return {.fault = NumberFault::too_large};
  return {static_cast<std::int64_t>(number->is_negative ? 0 - *number->whole : *number->whole),
          NumberFault::none, number->currency};
}

[[gnu::flatten]] bool read_simple_float(std::string_view text, Notation notation, double& value) {
  if (text.empty() || !is_digit(text.back())) return false;
  const fast_float::parse_options options(fast_float::chars_format::general, decimal_mark(notation));
  const auto read = fast_float::from_chars_advanced(text.data(), text.data() + text.size(), value, options);
  return read.ec == std::errc() && read.ptr == text.data() + text.size() && std::abs(value) < exact_below;
}

Reading<double> read_float(std::string_view text, Notation notation) {
  text = trim(text);
  if (double value = 0; read_simple_float(text, notation, value)) return {value};
  const std::optional<Number> number = read_number(text, notation);
  if (!number) return {.fault = NumberFault::not_a_number};
  if (std::isinf(number->nearest) && !number->is_infinity) return {.fault = NumberFault::too_large};
  return {number->nearest, number->is_rounded ? NumberFault::rounded : NumberFault::none, number->currency};
}

std::optional<std::int64_t> parse_integer(std::string_view text) {
  const Reading<std::int64_t> reading = read_integer(text, Notation::plain);
  if (reading.fault != NumberFault::none) return {};
  return reading.value;
}

std::optional<double> parse_float(std::string_view text) {
  const Reading<double> reading = read_float(text, Notation::plain);
  if (reading.fault != NumberFault::none && reading.fault != NumberFault::rounded) return {};
  return reading.value;
}

bool spells_missing(std::string_view text) {
  text = trim(text);
  return std::ranges::any_of(std::initializer_list<std::string_view>{"", "na", "n/a", "#n/a", "nan", "-nan",
                                                                     "null", "none", "nat", "<na>", "\\n"},
                             [&](std::string_view spelling) { return spells(text, spelling); }) &&
         text != "\\n";
}

std::optional<bool> parse_boolean(std::string_view text) {
  text = trim(text);
  if (spells(text, "true") || spells(text, "t") || spells(text, "yes") || text == "1") return true;
  if (spells(text, "false") || spells(text, "f") || spells(text, "no") || text == "0") return false;
  return {};
}

}  // namespace rangefold::cells
