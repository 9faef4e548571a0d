#include "arrow/spelling.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "rangefold/error.hpp"
#include "rangefold/text.hpp"

namespace rangefold::arrow {
namespace {

constexpr std::string_view decimal_digits = "0123456789";
constexpr int nanosecond_decimals = 9;

/// Scales the digits that end `out`, from `first_digit` on.
void place_point(std::string& out, std::size_t first_digit, int scale) {
  if (scale <= 0) {
    if (out[first_digit] != '0') out.append(-scale, '0');
    return;
  }
  const auto digits = static_cast<int>(out.size() - first_digit);
  out.insert(first_digit, std::max(scale + 1 - digits, 0), '0');
  out.insert(out.size() - scale, 1, '.');
}

}  // namespace

double widened(float number) {
  const bool is_whole = number == std::trunc(number);
  if (!std::isfinite(number) || (is_whole && std::abs(number) <= 0x1p24F)) return number;
  std::array<char, 32> digits{};
  const char* end = std::to_chars(digits.begin(), digits.end(), number, std::chars_format::scientific).ptr;
  // A whole number with more digits than a float can be given is a count: 2^30 is not 1073741800.
  const auto length = std::find(digits.cbegin(), end, 'e') - digits.cbegin() - (number < 0 ? 2 : 1);
  if (is_whole && length > 7 && std::abs(number) < 0x1p53F) return number;
  double wide = 0;
  std::from_chars(digits.data(), end, wide);
  return wide;
}

void append_decimal(std::string& out, Int128 units, int scale) {
  const std::size_t first_digit = out.size() + (units < 0 ? 1 : 0);
  append_integer(out, units);
  place_point(out, first_digit, scale);
}

void append_decimal(std::string& out, std::array<std::uint64_t, 4> units, int scale) {
  if (units.back() >> 63 != 0) {
    out += '-';
    bool carries = true;
    for (std::uint64_t& limb : units) {
      limb = ~limb + (carries ? 1 : 0);
      carries = carries && limb == 0;
    }
  }
  const std::size_t first_digit = out.size();
  do {
    Int128 rest = 0;
    for (auto limb = units.rbegin(); limb != units.rend(); ++limb) {
      rest = rest << 64 | *limb;
      *limb = static_cast<std::uint64_t>(rest / 10);
      rest %= 10;
    }
    out.insert(first_digit, 1, decimal_digits[static_cast<std::size_t>(rest)]);
  } while (units != decltype(units){});
  place_point(out, first_digit, scale);
}

std::optional<Int128> parse_decimal(std::string_view text, int precision, int scale) {
  const bool is_negative = text.starts_with('-');
  if (is_negative) text.remove_prefix(1);
  const std::string_view whole = text.substr(0, text.find('.'));
  std::string_view fraction = text.substr(std::min(whole.size() + 1, text.size()));
  if (whole.empty() && fraction.empty()) return {};
  while (fraction.ends_with('0')) fraction.remove_suffix(1);
  if (std::ssize(fraction) > scale) return {};

  std::string digits(whole);
  digits.append(fraction).append(scale - fraction.size(), '0');
  digits.erase(0, digits.find_first_not_of('0'));
  if (std::ssize(digits) > precision || digits.find_first_not_of(decimal_digits) != std::string::npos) {
    return {};
  }
  Int128 units = 0;
  for (const char digit : digits) units = units * 10 + (digit - '0');
  return is_negative ? -units : units;
}

void append_nanoseconds(std::string& out, std::int64_t nanoseconds) {
  constexpr std::int64_t per_second = 1'000'000'000;
  const std::int64_t rest = nanoseconds % per_second;
  append_time(out, Time(std::chrono::seconds(nanoseconds / per_second - (rest < 0 ? 1 : 0))));
  if (rest == 0) return;
  std::string fraction;
  append_decimal(fraction, rest < 0 ? rest + per_second : rest, nanosecond_decimals);
  while (fraction.ends_with("000")) fraction.resize(fraction.size() - 3);
  out.insert(out.size() - 1, fraction, 1);
}

std::optional<Int128> parse_nanoseconds(std::string_view text) {
  // The library reads microseconds, so the fraction of the second is taken out and read apart.
  const std::size_t point = std::min(text.find('.'), text.size());
  const std::size_t zone = std::min(text.find_first_not_of(decimal_digits, point + 1), text.size());
  const std::optional<Int128> fraction =
      point == zone
          ? 0
          : parse_decimal(text.substr(point, zone - point), nanosecond_decimals, nanosecond_decimals);
  try {
    const Bound second =
        parse_bound(std::string(text.substr(0, point)).append(text.substr(zone)), Type::time);
    if (!fraction || !second.is_time()) return {};
    return second.exact().floor() * 1000 + *fraction;
  } catch (const Error&) {
    return {};
  }
}

void append_hexadecimal(std::string& out, std::string_view bytes) {
  constexpr std::string_view digits = "0123456789abcdef";
  for (const char byte : bytes) {
    out += digits[static_cast<unsigned char>(byte) / 16];
    out += digits[static_cast<unsigned char>(byte) % 16];
  }
}

std::optional<std::string> parse_hexadecimal(std::string_view text) {
  if (text.size() % 2 != 0) return {};
  std::string bytes;
  for (const char* pair = text.data(); pair != text.data() + text.size(); pair += 2) {
    unsigned char byte = 0;
    if (std::from_chars(pair, pair + 2, byte, 16).ptr != pair + 2) return {};
    bytes += static_cast<char>(byte);
  }
  return bytes;
}

}  // namespace rangefold::arrow
