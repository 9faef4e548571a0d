#include "cells/decimal.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <string>

#include "cells/number.hpp"

namespace rangefold::cells {

namespace {

/// All the powers of ten that are doubles.
constexpr std::array<double, 23> exact_powers{1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                              1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                              1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
/// A quotient that ends has at most 32 decimals more than its dividend.
constexpr int quotient_decimals = 60;

Int128 magnitude_of(Int128 number) {
  return number < 0 ? -number : number;
}

}  // namespace

Decimal decimal_of(double number) {
  std::array<char, 32> text;
  const char* end =
      std::to_chars(text.begin(), text.end(), std::abs(number), std::chars_format::scientific).ptr;
  Decimal decimal{.exponent = 1};
  const char* next = text.data();
  for (; *next != 'e'; ++next) {
    if (*next != '.') decimal = {decimal.digits * 10 + (*next - '0'), decimal.exponent - 1};
  }
  decimal.exponent += static_cast<int>(parse_integer({next + 1, end}).value_or(0));
  return {number < 0 ? -decimal.digits : decimal.digits, decimal.exponent};
}

double nearest_double(Decimal number, std::uint32_t divisor) {
  const Int128 magnitude = magnitude_of(number.digits);
  // One operation on exact operands rounds once.
  if (const std::size_t power = std::abs(number.exponent);
      magnitude < Int128{1} << 53 && power < exact_powers.size()) {
    const auto digits = static_cast<double>(static_cast<std::int64_t>(number.digits));
    const double scale = exact_powers[power];
    if (divisor == 1) return number.exponent < 0 ? digits / scale : digits * scale;
    if (number.exponent <= 0 && scale * divisor < 0x1p53) return digits / (scale * divisor);
    if (number.exponent > 0 && std::abs(digits) * scale < 0x1p53) return digits * scale / divisor;
  }
  std::string text;
  append_integer(text, magnitude / divisor);
  text += '.';
  auto rest = static_cast<std::uint64_t>(magnitude % divisor);
  for (int place = 0; place < quotient_decimals && rest != 0; ++place, rest = rest * 10 % divisor)
    text += static_cast<char>('0' + rest * 10 / divisor);
  text += rest == 0 ? "0e" : "1e";
  append_integer(text, number.exponent);
  const double nearest = read_number(text, Notation::plain).value_or(Number()).nearest;
  return number.digits < 0 ? -nearest : nearest;
}

double nearest_between(Decimal low, Decimal high, std::uint32_t step, std::uint32_t steps) {
  constexpr Int128 roomy = Int128{100'000'000'000'000} * 1'000'000'000'000'000;
  Decimal& coarse = low.exponent > high.exponent ? low : high;
  Decimal& fine = low.exponent > high.exponent ? high : low;
  for (; coarse.exponent > fine.exponent && magnitude_of(coarse.digits) < roomy; --coarse.exponent)
    coarse.digits *= 10;
  for (; fine.exponent < coarse.exponent; ++fine.exponent) fine.digits /= 10;
  return nearest_double({low.digits * (steps - step) + high.digits * step, low.exponent}, steps);
}

}  // namespace rangefold::cells
