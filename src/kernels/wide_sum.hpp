#pragma once

#include <bit>
#include <cmath>

#include "kernels/word.hpp"
#include "rangefold/cell.hpp"

namespace rangefold {

/// A sum in 128 bits: an exact integer, or a float as the unevaluated sum of two doubles, good to about 104
/// bits. Its owner knows which. All zero bits are zero in both.
struct WideSum {
  Word low = 0;
  Word high = 0;

  [[nodiscard]] static WideSum of_integer(Int128 integer) {
    return {static_cast<Word>(integer), static_cast<Word>(integer >> 64)};
  }
  [[nodiscard]] static WideSum of_floats(double leading, double trailing = 0) {
    return {std::bit_cast<Word>(trailing), std::bit_cast<Word>(leading)};
  }
  /// Of one value as rows hold it.
  [[nodiscard]] static WideSum of_word(Word value, bool is_float) {
    return is_float ? of_floats(decode_float(value)) : of_integer(decode_integer(value));
  }

  [[nodiscard]] Int128 integer() const { return (Int128{static_cast<std::int64_t>(high)} << 64) | low; }
  [[nodiscard]] double leading() const { return std::bit_cast<double>(high); }
  [[nodiscard]] double trailing() const { return std::bit_cast<double>(low); }
  [[nodiscard]] double rounded() const { return leading() + trailing(); }
  /// As it is stored. An overflowed sum is spelt one way, because processors differ in the NaNs that they
  /// make.
  [[nodiscard]] WideSum canonical(bool is_float) const {
    return is_float && !std::isfinite(rounded()) ? of_floats(HUGE_VAL) : *this;
  }

  void add(WideSum other, bool is_float) {
    if (is_float) {
      // Knuth's two-sum recovers what rounding took from the leading parts.
      const double sum = leading() + other.leading();
      const double taken = sum - leading();
      const double lost = (leading() - (sum - taken)) + (other.leading() - taken);
      *this = of_floats(sum, trailing() + (other.trailing() + lost));
    } else {
      low += other.low;
      high += other.high + (low < other.low ? 1 : 0);
    }
  }
  void subtract(WideSum other, bool is_float) {
    add(is_float ? of_floats(-other.leading(), -other.trailing())
                 : WideSum{0 - other.low, ~other.high + (other.low == 0 ? 1 : 0)},
        is_float);
  }

  bool operator==(const WideSum&) const = default;
};

/// How many rows have a value, and what they add up to.
struct Tally {
  RowCount present = 0;
  WideSum sum;

  void add(const Tally& other, bool is_float) {
    present += other.present;
    sum.add(other.sum, is_float);
  }
  void subtract(const Tally& other, bool is_float) {
    present -= other.present;
    sum.subtract(other.sum, is_float);
  }
};

}  // namespace rangefold
