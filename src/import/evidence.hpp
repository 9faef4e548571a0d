#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "cells/number.hpp"
#include "import/distinct_count.hpp"
#include "rangefold/text.hpp"

namespace rangefold::import {

/// Cells that can be read in only one of two ways, counted for that way.
template <class Way, Way first_way, Way second_way>
struct Votes {
  std::uint64_t for_first = 0;
  std::uint64_t for_second = 0;

  void add(Way way, std::uint64_t votes = 1) { (way == first_way ? for_first : for_second) += votes; }
  void add(const Votes& other) {
    for_first += other.for_first;
    for_second += other.for_second;
  }
  [[nodiscard]] std::uint64_t total() const { return for_first + for_second; }
  [[nodiscard]] Way majority() const { return for_first >= for_second ? first_way : second_way; }
  /// The majority, if the other cells are so few that they are slips.
  [[nodiscard]] std::optional<Way> clear_majority() const {
    if (total() == 0 || 10 * std::min(for_first, for_second) > total()) return {};
    return majority();
  }
};

using NotationVotes = Votes<cells::Notation, cells::Notation::point, cells::Notation::comma>;
using OrderVotes = Votes<DateOrder, DateOrder::day_first, DateOrder::month_first>;

/// The first cell of some kind, and how many there are.
struct Occurrence {
  std::uint64_t count = 0;
  std::uint64_t line = 0;
  std::string text;

  void add(std::string_view cell, std::uint64_t cell_line);
  void add(const Occurrence& later);
};

/// What the cells of one column say about its type, decimal mark and date order.
struct ColumnEvidence {
  /// What the numbers are like if they are read in one notation.
  struct Numbers {
    bool has_floats = false;
    bool has_groups = false;
  };

  std::uint64_t numbers = 0;
  std::uint64_t times = 0;
  /// Filled cells that are neither.
  std::uint64_t words = 0;
  bool has_infinity = false;
  /// Whole numbers such as 00501.
  Occurrence leading_zeros;

  // Of all filled cells as text, if they may become a key unasked.
  std::uint64_t texts = 0;
  DistinctCount distinct;
  bool has_long_text = false;

  /// Of the first amount of money.
  std::string currency;
  NotationVotes notations;
  std::array<Numbers, 2> by_notation;
  /// Numbers such as 1.234 and 1,234, which both notations read, and differently.
  Occurrence doubtful_points;
  Occurrence doubtful_commas;

  OrderVotes orders;
  /// Dates such as 01/02/2020.
  Occurrence doubtful_dates;
  bool has_undotted_dates = false;
  bool has_short_years = false;

  /// Takes in a cell that is not missing. Returns false if it is no number and no time, in any reading.
  bool observe(std::string_view cell, std::uint64_t line, bool is_year_first = false);
  /// The same for a number that a program wrote, which says nothing of how people write theirs.
  bool observe_literal(std::string_view cell);
  void observe_as_text(std::string_view cell);
  /// Takes in what later cells said.
  void add(const ColumnEvidence& later);

  [[nodiscard]] const Numbers& read_as(cells::Notation notation) const {
    return by_notation[slot_of(notation)];
  }

 private:
  static std::size_t slot_of(cells::Notation notation) { return notation == cells::Notation::comma ? 1 : 0; }
  bool observe_number(std::string_view cell, std::uint64_t line);
  bool observe_time(std::string_view cell, std::uint64_t line, bool is_year_first);
};

/// In any notation and date order.
[[nodiscard]] bool is_number_or_time(std::string_view cell);

/// Such as 1.234 and 1,234.
[[nodiscard]] bool is_doubtful_number(std::string_view cell);

/// The notation of a cell that is surely a number with decimals. Cheap for most other text.
[[nodiscard]] std::optional<cells::Notation> notation_shown_by(std::string_view cell);

}  // namespace rangefold::import
