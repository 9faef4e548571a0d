#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cells/number.hpp"
#include "rangefold/text.hpp"

namespace rangefold::import {

/// How a build read a column, or would have read it with a role: what Column::spelling holds.
struct ColumnNote {
  /// What one of its numbers counts: for a time, since 1970. 0: they are just numbers.
  std::int64_t tick_nanoseconds = 0;
  std::string currency = {};

  // Of a column that is stored as text, what the rest of its files and the options said. Of any other, the
  // options that an insert is reminded of.
  std::optional<cells::Notation> notation = {};
  std::optional<DateOrder> order = {};
  char separator = ',';
  std::string zone = {};
  std::vector<std::string> missing = {};

  /// What it does not know is passed over.
  [[nodiscard]] static ColumnNote parse(std::string_view spelling);
  /// Empty if there is nothing to note.
  [[nodiscard]] std::string text() const;
};

}  // namespace rangefold::import
