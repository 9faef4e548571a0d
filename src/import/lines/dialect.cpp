#include "import/lines/dialect.hpp"

#include <algorithm>

#include "cells/characters.hpp"
#include "import/json/json_reader.hpp"
#include "import/lines/trial.hpp"
#include "rangefold/error.hpp"

namespace rangefold::import {
namespace {

/// The sample ends early in a file of long lines, and at the latest within a line.
constexpr std::size_t ample_sample_bytes = std::size_t{128} << 10;
constexpr std::size_t ample_sample_lines = 10;
constexpr std::size_t max_sample_bytes = std::size_t{2} << 20;
/// With blank lines and comments.
constexpr std::size_t max_sample_lines = 20'000;

/// Reads on, unless the input is broken there: that shows again, with its line, when the rows are read.
bool extend_sample(Buffer& buffer) {
  try {
    return buffer.extend();
  } catch (const Error& error) {
    if (error.code() != ErrorCode::bad_input || buffer.size() == 0) throw;
    return false;
  }
}

std::string_view take_sample(Buffer& buffer, std::size_t patience_lines) {
  std::size_t all_lines = 0;
  std::size_t lines = 0;
  std::size_t line_start = 0;
  for (std::size_t offset = 0; offset < max_sample_bytes; ++offset) {
    if (offset == buffer.size()) {
      if (lines >= patience_lines) return buffer.view().substr(0, line_start);
      if (!extend_sample(buffer)) return buffer.view();
    }
    if (!cells::is_line_end(buffer[offset])) continue;
    if (offset != line_start && buffer[line_start] != '#') ++lines;
    line_start = offset + 1;
    const bool is_ample = lines >= ample_sample_lines && offset >= ample_sample_bytes;
    if (lines == DialectHints::sample_lines || is_ample || ++all_lines == max_sample_lines) {
      return buffer.view().substr(0, line_start);
    }
  }
  return buffer.view().substr(0, max_sample_bytes);
}

std::optional<Format> json_format(std::string_view sample) {
  cells::take_while(sample, cells::is_space);
  const bool is_array = cells::take(sample, "[");
  while (is_json_comment(sample)) {
    cells::take_while(sample, [](char byte) { return !cells::is_line_end(byte); });
    cells::take_while(sample, cells::is_space);
  }
  cells::take_while(sample, cells::is_space);
  if (!cells::take(sample, "{")) return {};
  const std::string_view gap = cells::take_while(sample, cells::is_space);
  if (!sample.starts_with('"') && !sample.starts_with('}')) return {};
  if (is_array) return Format::json_array;
  const bool is_collection = sample.find(R"("FeatureCollection")") != std::string_view::npos &&
                             sample.find(R"("features")") != std::string_view::npos;
  if (is_geojson(sample) && (is_collection || cells::count_line_ends(gap) != 0))
    throw Error(ErrorCode::bad_input, "this is GeoJSON, not a table; " + std::string(geojson_cure));
  if (cells::count_line_ends(gap) != 0) {
    throw Error(ErrorCode::bad_input,
                "this JSON is not a table; write one object a line, or an array of objects");
  }
  return Format::json_lines;
}

std::vector<std::string> json_names(std::string_view sample, Format format) {
  std::vector<std::string> names;
  Buffer buffer(std::make_unique<MemorySource>(sample));
  JsonReader reader(buffer, format == Format::json_array, names);
  try {
    for (Record record; reader.next(record);) {
    }
  } catch (const Error&) {
    // The sample may end within an array. A real fault is met again when the rows are read.
    return names;
  }
  return names;
}

/// Excel's `sep=;` line. Removes it from `sample`.
std::optional<char> take_separator_line(std::string_view& sample) {
  std::string_view rest = sample;
  cells::take(rest, "\"");
  if (rest.size() < 5 || !cells::spells(rest.substr(0, 4), "sep=")) return {};
  rest.remove_prefix(4);
  const char separator = rest.starts_with("\\t") ? '\t' : rest.front();
  if (cells::is_line_end(separator) || !cells::is_ascii(separator) || cells::is_letter(separator) ||
      cells::is_digit(separator) || separator == '"') {
    return {};
  }
  cells::take_while(rest, [](char byte) { return !cells::is_line_end(byte); });
  cells::take(rest, "\r");
  cells::take(rest, "\n");
  sample = rest;
  return separator;
}

/// The right separator gives rows of one width, cells that are numbers, and the names that were asked for.
double score_of(const Trial& trial, std::size_t most_names, const DialectHints& hints) {
  const Delimiters& delimiters = trial.dialect.delimiters;
  double score =
      (delimiters.separator == no_separator ? trial.typed_share : trial.agreement) + trial.typed_share;
  if (most_names != 0) score += static_cast<double>(trial.names_found) / static_cast<double>(most_names);
  // These also occur within cells, and so need better evidence.
  if (delimiters.separator == ' ' || (delimiters.separator == ',' && hints.has_decimal_commas)) score -= 0.25;
  const auto is_lacking = [&](std::size_t column) { return column >= delimiters.width; };
  if (trial.names_found == 0 && std::ranges::any_of(hints.typed_columns, is_lacking)) score -= 1;
  return score;
}

Dialect best_dialect(std::string_view sample, const DialectHints& hints) {
  std::vector<Trial> trials;
  // The first wins a tie.
  for (const char separator : {',', '\t', ';', '|', no_separator, ' '}) {
    if (separator == no_separator || sample.find(separator) != std::string_view::npos) {
      trials.push_back(try_separator(sample, separator, hints));
    }
  }
  const std::size_t most_names = std::ranges::max(trials, {}, &Trial::names_found).names_found;
  // A header with a name for each cell outweighs cells that could be one number with a decimal comma.
  const bool has_full_header =
      !hints.has_decimal_commas && std::ranges::any_of(trials, [](const Trial& trial) {
        const Dialect& dialect = trial.dialect;
        return dialect.delimiters.separator == ',' && dialect.has_header && trial.agreement == 1;
      });
  Dialect best = std::ranges::max(trials, {}, [&](const Trial& trial) {
                   const bool is_outweighed =
                       has_full_header && trial.dialect.delimiters.separator == no_separator;
                   return score_of(trial, most_names, hints) - (is_outweighed ? 0.9 : 0);
                 }).dialect;

  // In one column, a rare comma more likely starts a cell too many than decimals.
  const auto commas = static_cast<std::size_t>(std::ranges::count(sample, ','));
  if (best.delimiters.separator == no_separator && !hints.has_decimal_commas &&
      2 * commas <
          cells::count_line_ends(sample) - std::min(cells::count_line_ends(sample), best.leading_records)) {
    best.delimiters.separator = ',';
  }
  return best;
}

}  // namespace

Dialect detect_dialect(Buffer& buffer, const DialectHints& hints) {
  std::string_view sample = take_sample(buffer, hints.patience_lines);
  if (const std::optional<Format> format = hints.separator ? std::nullopt : json_format(sample)) {
    return {.format = *format, .is_geojson = is_geojson(sample), .names = json_names(sample, *format)};
  }
  const std::optional<char> declared = take_separator_line(sample);
  const std::optional<char> separator = hints.separator ? hints.separator : declared;
  Dialect dialect =
      separator ? try_separator(sample, *separator, hints).dialect : best_dialect(sample, hints);
  if (declared) ++dialect.leading_records;
  return dialect;
}

}  // namespace rangefold::import
