#include "import/findings.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cells/names.hpp"

namespace rangefold::import {
namespace {

std::string separator_guess(char separator) {
  switch (separator) {
    case ';':
      return "semicolons between cells";
    case '\t':
      return "tabs between cells";
    case '|':
      return "pipes between cells";
    case ' ':
      return "spaces between cells";
    default:
      return fmt::format("{} between cells", excerpt({&separator, 1}));
  }
}

/// A sentence that holds for several files is said once, and a warning names the first of them.
class Findings {
 public:
  Findings(const Survey& survey, ImportReport& report)
      : plan_(survey.plan()), options_(survey.options().input), report_(report) {}

  void add_file(const SurveyedFile& file) {
    add_encoding(file);
    add_layout(file);
    add_columns(file);
    for (const ParsedColumn& parsed : file.parsed) {
      if (plan_.columns[parsed.column].type == Type::time) {
        add_times(file, parsed);
      } else {
        add_numbers(file, parsed);
      }
    }
  }

  void add_renamings() {
    for (const PlannedColumn& column : plan_.columns) {
      if (plan_.is_new && !column.source_name.empty() && column.name.starts_with(column.source_name + "_")) {
        guess(fmt::format("the column {} as {}", excerpt(column.source_name), excerpt(column.name)));
      }
    }
  }

 private:
  void guess(const std::string& sentence) {
    if (std::ranges::count(report_.guesses, sentence) == 0) report_.guesses.push_back(sentence);
  }

  void warn(std::string_view place, const std::string& sentence) {
    const auto says_it = [&](const std::string& warning) { return warning.ends_with(sentence); };
    if (std::ranges::none_of(report_.warnings, says_it))
      report_.warnings.push_back(fmt::format("{}: {}", place, sentence));
  }

  void add_encoding(const SurveyedFile& file) {
    if (!file.wide_encoding.empty()) guess(fmt::format("{} text", file.wide_encoding));
    if (file.encoding.is_windows_1252()) guess("Windows-1252 text");
    if (file.encoding.stray_bytes != 0 && file.encoding.utf8_characters != 0) {
      warn(file.input.name(),
           fmt::format("it mixes UTF-8 with other bytes, first near {}; {} read as Windows-1252",
                       excerpt(file.encoding.example),
                       file.encoding.is_windows_1252() ? "all of it was" : "those were"));
    }
  }

  void add_layout(const SurveyedFile& file) {
    const Dialect& dialect = file.dialect;
    const char separator = dialect.delimiters.separator;
    if (file.is_json()) return guess(dialect.format == Format::json_lines ? "JSON Lines" : "a JSON array");
    if (!options_.separator && separator != ',' && separator != no_separator)
      guess(separator_guess(separator));
    if (dialect.delimiters.is_padded) guess("a space after each separator");
    if (!options_.header && !dialect.has_header) guess("no header");
    if (dialect.titles != 0) {
      guess(fmt::format("{} of titles or comments above the table",
                        dialect.titles == 1 ? "1 line" : fmt::format("{} lines", dialect.titles)));
    }
    if (file.repeated_headers != 0) guess("a header that comes again");
    if (file.repeats_names) guess("repeated column names, numbered like x, x_2");
  }

  void add_columns(const SurveyedFile& file) {
    std::vector<std::string_view> lacking;
    for (std::size_t column = 0; column < plan_.columns.size(); ++column) {
      if (file.map.source_of(column) == ColumnMap::absent) lacking.emplace_back(plan_.columns[column].name);
    }
    if (!lacking.empty() && file.rows != 0) {
      warn(file.input.name(),
           fmt::format("columns that it lacks were left blank: {}", cells::list_names(lacking)));
    }
    const std::vector<std::string_view> dropped(file.map.dropped().begin(), file.map.dropped().end());
    if (!dropped.empty())
      warn(file.input.name(), fmt::format("columns were dropped: {}", cells::list_names(dropped)));
  }

  void add_numbers(const SurveyedFile& file, const ParsedColumn& parsed) {
    const ColumnEvidence& evidence = parsed.evidence;
    const cells::Notation notation = parsed.notation.value_or(cells::Notation::point);
    if (options_.decimal || file.is_json()) return;
    if (notation == cells::Notation::comma && evidence.read_as(notation).has_floats) guess("decimal commas");
    if (evidence.read_as(notation).has_groups) guess("thousands separators");
    const bool is_unproven = evidence.doubtful_points.count != 0 && evidence.notations.total() == 0;
    if (notation == cells::Notation::point && is_unproven && file.dialect.delimiters.separator != ',') {
      guess("decimal points");
    }
  }

  void add_times(const SurveyedFile& file, const ParsedColumn& parsed) {
    const std::string name = excerpt(plan_.columns[parsed.column].name);
    if (parsed.order && !options_.date_order) {
      guess(fmt::format("{} dates in {}", parsed.order == DateOrder::day_first ? "day-first" : "month-first",
                        name));
    }
    if (parsed.evidence.has_short_years) guess("two-digit years from 1969 to 2068");
    if (const Occurrence& truncated = parsed.evidence.truncated_times; truncated.count != 0) {
      warn(place_of(file.input.name(), truncated.line),
           fmt::format("times in column {} were cut to whole microseconds", name));
    }
  }

  const TablePlan& plan_;
  const InputOptions& options_;
  ImportReport& report_;
};

}  // namespace

void add_findings(const Survey& survey, ImportReport& report) {
  Findings findings(survey, report);
  for (const SurveyedFile& file : survey.files()) findings.add_file(file);
  findings.add_renamings();
}

}  // namespace rangefold::import
