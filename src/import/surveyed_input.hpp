#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "import/column_map.hpp"
#include "import/evidence.hpp"
#include "import/input.hpp"

namespace rangefold::import {

/// A column of one input whose text is read as numbers or times.
struct ParsedColumn {
  std::size_t source = 0;  ///< In the input.
  std::size_t column = 0;  ///< In the table.
  ColumnEvidence evidence;
  /// Unset while no cell depends on them. Once set they stay, since rows may have been stored by them.
  std::optional<cells::Notation> notation;
  std::optional<DateOrder> order;

  [[nodiscard]] TypeTally tally() const {
    return TypeTally::of(evidence, notation.value_or(cells::Notation::point));
  }
};

/// Thrown when a cell rules out the role that was chosen for its column, so that the roles are chosen again.
struct UnfitColumn {
  std::size_t column;
  Fitness fitness;
  /// A marked message.
  std::string reason;
};

/// What the first reading of an input has found so far.
struct SurveyedInput {
  Input* input = nullptr;
  std::vector<Field> fields = {};
  Traits traits = {};
  ColumnMap map = {};
  std::vector<ParsedColumn> parsed = {};
  /// From numbers in the text columns.
  NotationVotes other_notations = {};
  /// Unset if it was not read, since its types say all.
  std::optional<std::uint64_t> rows = 0;
  bool is_finished = false;

  /// What feeds a column of the table; null if nothing does.
  [[nodiscard]] const Field* field_of(std::size_t column) const {
    static const Field constant;
    const std::size_t source = map.source_of(column);
    return source == ColumnMap::absent ? nullptr : source < fields.size() ? &fields[source] : &constant;
  }
  /// For each field, whether the table takes it.
  [[nodiscard]] std::vector<bool> wanted_fields(const TablePlan& plan) const {
    std::vector<bool> is_wanted(fields.size());
    const auto want = [&](std::size_t source) {
      if (source < fields.size()) is_wanted[source] = true;
    };
    for (std::size_t column = 0; column < plan.columns.size(); ++column) {
      if (!plan.columns[column].is_left_out ||
          (plan.chooses_keys && field_of(column) != nullptr && !field_of(column)->is_unreadable))
        want(map.source_of(column));
    }
    want(map.row_id_source());
    return is_wanted;
  }
  /// Of its keys and values together.
  [[nodiscard]] NotationVotes notation_votes() const {
    NotationVotes votes;
    for (const ParsedColumn& one : parsed) votes.add(one.evidence.notations);
    return votes;
  }
  [[nodiscard]] OrderVotes order_votes() const {
    OrderVotes votes;
    for (const ParsedColumn& one : parsed) votes.add(one.evidence.orders);
    return votes;
  }
};

}  // namespace rangefold::import
