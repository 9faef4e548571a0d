#pragma once

/// This folder speaks Arrow's C interface, without Arrow's library. Start here, at the types, which the
/// importer uses too. export.cpp gives rows out as a stream, whose arrays come from batches.hpp.

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "rangefold/schema.hpp"

namespace rangefold::arrow {

/// Durations and times of day count as signed integers, and dates as times.
enum class Kind : std::uint8_t {
  null,
  boolean,
  signed_integer,
  unsigned_integer,
  floating,
  decimal,
  time,
  text,
  binary
};

/// How an array finds a cell's bytes.
enum class Addressing : std::uint8_t { fixed, offsets, views };

/// An Arrow type that rangefold can store.
struct DataType {
  std::string format;
  Kind kind = Kind::null;
  /// Of a cell, or of an offset.
  unsigned width_bytes = 0;
  Addressing addressing = Addressing::fixed;
  /// Of a time; 0 for nanoseconds.
  std::int64_t tick_microseconds = 0;
  /// Of a duration or a time of day.
  std::int64_t tick_nanoseconds = 0;
  /// Of a decimal.
  int precision = 0;
  int scale = 0;
  /// The format of the indices, if the cells are in a dictionary.
  std::string index_format = {};

  /// From an Arrow format string, or from annotation().
  [[nodiscard]] static std::optional<DataType> parse(std::string_view annotation);
  /// The type that every cell of this column fits.
  [[nodiscard]] static DataType stored_in(const Column& column);
  /// The type that the column came in with, or else stored_in().
  [[nodiscard]] static DataType original_of(const Column& column);

  /// The format, behind that of the indices in square brackets if there are any; that of a wider type, or
  /// nothing, for the few that are read but not written.
  [[nodiscard]] std::string annotation() const;
  /// What the column becomes as a key or a value.
  [[nodiscard]] Type natural_type() const;
  /// What it becomes otherwise: text, where the natural type cannot hold every cell exactly.
  [[nodiscard]] Type lossless_type() const;
};

}  // namespace rangefold::arrow
