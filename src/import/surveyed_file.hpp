#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "import/bytes/input_file.hpp"
#include "import/column_map.hpp"
#include "import/evidence.hpp"
#include "import/text/dialect.hpp"
#include "import/text/text_file.hpp"

namespace rangefold::import {

/// A column of one file that holds numbers or times.
struct ParsedColumn {
  std::size_t source = 0;  ///< In the file.
  std::size_t column = 0;  ///< In the table.
  bool is_key = false;
  ColumnEvidence evidence;
  /// Unset while no cell depends on them. Once set they stay, since rows may have been stored by them.
  std::optional<cells::Notation> notation;
  std::optional<DateOrder> order;

  [[nodiscard]] TypeTally tally() const {
    return TypeTally::of(evidence, notation.value_or(cells::Notation::point));
  }
};

/// What the first reading of a file has found so far.
struct SurveyedFile {
  SurveyedFile(std::filesystem::path path, std::filesystem::path spill_folder)
      : input(std::move(path), std::move(spill_folder)) {}

  InputFile input;
  TextOptions text_options;
  Dialect dialect;
  std::string_view wide_encoding;
  EncodingEvidence encoding;
  ColumnMap map;
  std::vector<ParsedColumn> parsed;
  /// From numbers in the text columns.
  NotationVotes other_notations;
  std::uint64_t rows = 0;
  std::uint64_t repeated_headers = 0;
  bool repeats_names = false;
  bool is_open = false;
  bool is_finished = false;

  [[nodiscard]] bool is_json() const { return dialect.format != Format::delimited; }
};

}  // namespace rangefold::import
