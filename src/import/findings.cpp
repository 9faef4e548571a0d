#include "import/findings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "cells/names.hpp"
#include "import/column_types.hpp"
#include "import/role_spelling.hpp"
#include "import/row_tally.hpp"

namespace rangefold::import {

namespace {

std::string listed(std::span<const std::string> names) {
  return cells::list_names(std::vector<std::string_view>(names.begin(), names.end()));
}

/// A sentence that holds for several inputs is said once, and a warning names the first of them.
class Findings {
 public:
  Findings(const Survey& survey, ImportReport& report)
      : plan_(survey.plan()), options_(survey.options().input), report_(report) {}

  void add_input(const SurveyedInput& input) {
    for (const std::string& sentence : input.traits.guesses) guess(sentence);
    for (const std::string& warning : input.traits.warnings) {
      const std::size_t end = warning.find(": ", input.input->name().size());
      warn(warning.substr(0, end), warning.substr(end + 2));
    }
    const auto keeps_name = [](const Field& field, const std::string& name) {
      return field.name.empty() || field.name == name;
    };
    if (!std::ranges::equal(input.fields, distinct_names(input.fields), keeps_name))
      guess("repeated column names, numbered like x, x_2");
    if (!input.traits.is_in_memory) add_columns(input);
    for (const ParsedColumn& parsed : input.parsed) {
      const Type type = plan_.columns[parsed.column].type;
      if (plan_.purpose == Purpose::insert && type != Type::text) remind_of_options(input, parsed);
      if (type == Type::time) add_times(parsed);
      if (type == Type::integer || type == Type::floating) add_numbers(input, parsed);
    }
  }

  void add_renamings() {
    for (const PlannedColumn& column : plan_.columns) {
      if (plan_.purpose == Purpose::build && !column.source_name.empty() &&
          column.name.starts_with(column.source_name + "_"))
        guess(fmt::format("the column {} as {}", excerpt(column.source_name), excerpt(column.name)));
    }
  }

 private:
  void guess(const std::string& sentence) {
    if (std::ranges::count(report_.guesses, sentence) == 0) report_.guesses.push_back(sentence);
  }

  void warn(std::string_view place, const std::string& sentence, bool is_notice = false) {
    if (said_.insert(sentence).second)
      add_warning(report_, fmt::format("{}: {}", place, sentence), is_notice);
  }

  void add_columns(const SurveyedInput& input) {
    std::vector<std::string> lacking;
    for (std::size_t column = 0; column < plan_.columns.size(); ++column) {
      if (input.field_of(column) == nullptr && !plan_.columns[column].is_left_out)
        lacking.push_back(plan_.columns[column].name);
    }
    if (!lacking.empty() && input.rows != 0)
      warn(input.input->name(), "columns that it lacks were left blank: " + listed(lacking),
           input.traits.is_typed);
    if (!input.map.dropped().empty())
      warn(input.input->name(), "columns were dropped: " + listed(input.map.dropped()),
           input.traits.is_typed);
  }

  void add_numbers(const SurveyedInput& input, const ParsedColumn& parsed) {
    const ColumnEvidence& evidence = parsed.evidence;
    const cells::Notation notation = parsed.notation.value_or(cells::Notation::point);
    if (!evidence.currency.empty())
      guess(fmt::format("amounts of {} in {}", printable(evidence.currency),
                        excerpt(plan_.columns[parsed.column].name)));
    const PlannedColumn& column = plan_.columns[parsed.column];
    if (evidence.leading_zeros.count != 0 && column.is_inferred &&
        (plan_.is_key(parsed.column) || plan_.id == parsed.column) && said_.insert(column.name).second) {
      warn(input.input->place(evidence.leading_zeros.line),
           fmt::format("column {} was read as numbers, so that {} lost its leading zeros; to keep them, "
                       "write the column as {}:text",
                       excerpt(column.name), evidence.leading_zeros.text, printable(column.name)),
           true);
    }
    if (options_.decimal) return;
    if (notation == cells::Notation::comma && evidence.read_as(notation).has_floats) guess("decimal commas");
    if (evidence.read_as(notation).has_groups) guess("thousands separators");
    const bool is_unproven = evidence.doubtful_points.count != 0 && evidence.notations.total() == 0;
    if (notation == cells::Notation::point && is_unproven &&
        (input.traits.separator != ',' || input.traits.is_stored))
      guess("decimal points");
  }

  /// Options hold for one call, but the next file is likely to be written as the first was.
  void remind_of_options(const SurveyedInput& input, const ParsedColumn& parsed) {
    const ColumnNote& note = plan_.columns[parsed.column].note;
    const auto remind = [&](std::string_view option, std::string_view value) {
      warn(input.input->name(),
           fmt::format("the index was built with {}, and this was read without it", mention(option, value)),
           true);
    };
    if (note.order && !options_.date_order && parsed.evidence.has_short_years) remind("date_order", "ymd");
    if (!note.zone.empty() && options_.zone.empty()) remind("zone", note.zone);
    if (!note.missing.empty() && options_.missing.empty()) remind("missing", note.missing.front());
  }

  void add_times(const ParsedColumn& parsed) {
    if (parsed.order && !options_.date_order) {
      constexpr std::array<std::string_view, 3> firsts{"day", "month", "year"};
      guess(fmt::format("{}-first dates in {}", firsts.at(static_cast<std::size_t>(*parsed.order)),
                        excerpt(plan_.columns[parsed.column].name)));
    }
    if (parsed.evidence.has_short_years) guess("two-digit years from 1969 to 2068");
  }

  const TablePlan& plan_;
  const InputOptions& options_;
  ImportReport& report_;
  std::set<std::string> said_;
};

void add_choice(const Survey& survey, ImportReport& report) {
  const TablePlan& plan = survey.plan();
  for (const UnfitColumn& unfit : survey.unfit_columns()) {
    const char* outcome = unfit.fitness == Fitness::key    ? "is no value"
                          : unfit.fitness == Fitness::text ? "was not read as numbers or times"
                                                           : "is no key";
    add_warning(
        report,
        fmt::format("the column {} {}: {}", excerpt(plan.columns[unfit.column].name), outcome, unfit.reason),
        true);
  }
  const std::vector<TypeTally> tallies = tallies_of(survey.inputs(), plan);
  std::vector<std::size_t> texts_by_choice;
  for (std::size_t column = 0; column < tallies.size(); ++column) {
    const bool has_typed_cells =
        tallies[column].numbers + tallies[column].times != 0 && !tallies[column].is_string;
    if (plan.columns[column].type != Type::text || !has_typed_cells) continue;
    texts_by_choice.push_back(column);
    const TypeTally& tally = tallies[column];
    if (tally.words != 0 && tally.words < tally.numbers + tally.times && !plan.has_role(column)) {
      add_warning(
          report,
          fmt::format("the column {} has no role, since {} of its cells {} neither numbers nor times",
                      excerpt(plan.columns[column].name), tally.words, tally.words == 1 ? "is" : "are"),
          true);
    }
  }
  report.chosen_roles = roles_of(plan, texts_by_choice);
}

}  // namespace

void add_findings(const Survey& survey, ImportReport& report) {
  if (!survey.passed_over().empty())
    add_warning(report, "passed over files that hold no table: " + listed(survey.passed_over()), true);
  Findings findings(survey, report);
  for (const SurveyedInput& input : survey.inputs()) findings.add_input(input);
  findings.add_renamings();
  if (survey.plan().chooses_keys) add_choice(survey, report);
}

}  // namespace rangefold::import
