#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "import/column_map.hpp"
#include "import/input_file.hpp"
#include "text/dialect.hpp"
#include "text/evidence.hpp"
#include "text/text_file.hpp"

namespace rangefold::import {

/// A column of one file that holds numbers or times.
struct ParsedColumn {
  std::size_t source = 0;  ///< In the file.
  std::size_t column = 0;  ///< In the table.
  bool is_key = false;
  text::ColumnEvidence evidence;
  /// Unset while no cell depends on them. Once set they stay, since rows may have been stored by them.
  std::optional<text::Notation> notation;
  std::optional<DateOrder> order;

  [[nodiscard]] TypeTally tally() const {
    return TypeTally::of(evidence, notation.value_or(text::Notation::point));
  }
};

/// What the first reading of a file has found so far.
struct SurveyedFile {
  SurveyedFile(std::filesystem::path path, std::filesystem::path spill_folder)
      : input(std::move(path), std::move(spill_folder)) {}

  InputFile input;
  text::TextOptions text_options;
  text::Dialect dialect;
  std::string_view wide_encoding;
  text::EncodingEvidence encoding;
  ColumnMap map;
  std::vector<ParsedColumn> parsed;
  /// From numbers in the text columns.
  text::NotationVotes other_notations;
  std::uint64_t rows = 0;
  std::uint64_t repeated_headers = 0;
  bool repeats_names = false;
  bool is_open = false;
  bool is_finished = false;

  [[nodiscard]] bool is_json() const { return dialect.format != text::Format::delimited; }
};

}  // namespace rangefold::import
