#pragma once

/// This folder reads and prints the text of one cell or argument, and knows nothing of files or indexes.
/// Start here for numbers, at time.hpp for times, and at print.cpp for the way back to text.

#include <cstdint>
#include <optional>
#include <string_view>

#include "cells/characters.hpp"

namespace rangefold::cells {

enum class Notation : std::uint8_t {
  plain,  ///< 1234.5
  point,  ///< 1,234.5
  comma,  ///< 1.234,5
};

/// All that a number's text says. Spaces and apostrophes group thousands in `point` and `comma` alike.
struct Number {
  double nearest = 0;  ///< Infinite also where a finite number is beyond every double.
  bool is_negative = false;
  /// The magnitude without its fraction; nothing from 2^64 on.
  std::optional<std::uint64_t> whole;
  bool has_fraction = false;
  bool is_infinity = false;
  bool is_written_whole = false;  ///< With no decimal mark and no exponent.
  bool is_rounded = false;        ///< Written whole, and no double equals it.
  bool is_grouped = false;
  /// The sign of money that stands before or after it, if any: a view into the text.
  std::string_view currency;
};

/// The number times ten to the `power_of_ten`. Money is read in `point` and `comma` alone.
[[nodiscard]] std::optional<Number> read_number(std::string_view text, Notation notation,
                                                int power_of_ten = 0);

enum class NumberFault : std::uint8_t { none, not_a_number, fraction, too_large, rounded };

template <class T>
struct Reading {
  T value = 0;  ///< Set if the fault is `none` or `rounded`.
  NumberFault fault = NumberFault::none;
  std::string_view currency = {};
};

[[nodiscard]] Reading<std::int64_t> read_integer(std::string_view text, Notation notation);
[[nodiscard]] Reading<double> read_float(std::string_view text, Notation notation);
/// The common case of read_float: nothing but the number, and no doubt that a double holds it.
[[nodiscard]] bool read_simple_float(std::string_view text, Notation notation, double& value);

/// A whole number that fits 64 bits, exactly: `12`, ` +12 `, `12.0`, `1.2e1`. No thousands separators.
[[nodiscard]] std::optional<std::int64_t> parse_integer(std::string_view text);

/// The nearest double to a number with a decimal point, or an infinity. Never NaN.
[[nodiscard]] std::optional<double> parse_float(std::string_view text);

[[nodiscard]] bool spells_missing(std::string_view text);

/// Blank, `NA`, `N/A`, `NaN`, `null`, `None`, `NaT`, `<NA>` or `\N`, in any case.
[[nodiscard]] inline bool is_missing(std::string_view text) {
  return text.empty() || (!is_digit(text.front()) && !is_digit(text.back()) && spells_missing(text));
}

/// `true` or `false`, in any case, and `1`, `0`, `yes`, `no`, `t` and `f`.
[[nodiscard]] std::optional<bool> parse_boolean(std::string_view text);

}  // namespace rangefold::cells
