#pragma once

#include <cmath>
#include <optional>

#include "kernels/wide_sum.hpp"
#include "pages/unit.hpp"

namespace rangefold {

/// Floats as whole multiples of one power of ten, or else of two. Their sums are then integers, which are
/// exact in any order.
struct FixedPoint {
  std::int16_t exponent = 0;  ///< Of the unit.
  std::uint16_t bits = 0;     ///< No value has more, so that no sum overflows. 0 for a power of ten.

  [[nodiscard]] static FixedPoint decimal(unsigned digits) {
    return {static_cast<std::int16_t>(-static_cast<int>(digits)), 0};
  }
  [[nodiscard]] bool is_sound() const {
    return bits == 0 ? exponent <= 0 && -exponent <= static_cast<int>(Unit::most_digits) : bits < 127;
  }

  /// With a few bits to spare.
  [[nodiscard]] static FixedPoint binary(double largest, RowCount rows) {
    const int bits = 124 - static_cast<int>(std::bit_width(rows));
    const int top = largest > 0 ? std::ilogb(largest) + 5 : 32;
    return {static_cast<std::int16_t>(top - bits), static_cast<std::uint16_t>(bits)};
  }

  /// Nothing if the number is too large, or is no whole multiple of the unit.
  [[nodiscard]] std::optional<Int128> units_in(double number) const {
    if (bits == 0) {
      const Unit unit = Unit::decimal(-exponent);
      return unit.holds(number) ? std::optional<Int128>(unit.nearest(number)) : std::nullopt;
    }
    const auto stored = std::bit_cast<Word>(number);
    const int biased = static_cast<int>(stored >> 52 & 0x7ff);
    Word digits = (stored & low_bits(52)) | (biased > 0 ? Word{1} << 52 : 0);
    if (digits == 0) return 0;
    const int zeros = std::countr_zero(digits);
    digits >>= zeros;
    const int shift = std::max(biased, 1) - 1075 + zeros - exponent;
    if (shift < 0 || shift + static_cast<int>(std::bit_width(digits)) > bits) return std::nullopt;
    const Int128 units = Int128{digits} << shift;
    return number < 0 ? -units : units;
  }

  [[nodiscard]] WideSum sum_of(Int128 units) const {
    if (bits == 0) return WideSum::of_floats(static_cast<double>(units) / Unit::decimal(-exponent).per_one());
    // Pieces of at most 53 bits convert exactly. They have one sign, so adding them cancels nothing.
    constexpr Int128 piece = Int128{1} << 43;
    WideSum sum;
    for (int shift = 0; units != 0; shift += 43, units /= piece) {
      const auto part = static_cast<double>(static_cast<std::int64_t>(units % piece));
      sum.add(WideSum::of_floats(std::ldexp(part, exponent + shift)), true);
    }
    return sum;
  }
};

}  // namespace rangefold
