#pragma once

#include <cstdint>

#include "rangefold/cell.hpp"

/// Arithmetic on numbers as people write them, for the edges of bins: 7 times 0.1 is 0.7.
namespace rangefold::cells {

/// `digits` times ten to the `exponent`.
struct Decimal {
  Int128 digits = 0;
  int exponent = 0;
};

/// The shortest that reads back as `number`, which is finite.
[[nodiscard]] Decimal decimal_of(double number);
/// The double nearest to the quotient; an infinity beyond them all.
[[nodiscard]] double nearest_double(Decimal number, std::uint32_t divisor = 1);
/// The double nearest to `low + (high - low) * step / steps`, with at most 2^26 steps. Digits more than 29
/// places below the larger end's first are left out.
[[nodiscard]] double nearest_between(Decimal low, Decimal high, std::uint32_t step, std::uint32_t steps);

}  // namespace rangefold::cells
