#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "rangefold/cell.hpp"

namespace rangefold::import {

/// The frequency of pandas' Period, which Arrow holds as a count of such periods from about 1970.
class PeriodUnit {
 public:
  /// From such as `M`, `Q-DEC` or `15min`; nothing if it is not known.
  [[nodiscard]] static std::optional<PeriodUnit> named(std::string_view frequency);

  /// The period's first instant, in nanoseconds since 1970; nothing if it is out of reach.
  [[nodiscard]] std::optional<Int128> start_of(std::int64_t ordinal) const;

 private:
  enum class Kind : std::uint8_t { nanoseconds, weekdays, months };

  PeriodUnit(Kind kind, std::int64_t length, std::int64_t first)
      : kind_(kind), length_(length), first_(first) {}

  /// In that unit: how long a period is, and when number 0 starts.
  Kind kind_;
  std::int64_t length_;
  std::int64_t first_;
};

}  // namespace rangefold::import
