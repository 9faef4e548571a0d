#include "import/notations.hpp"

#include <fmt/format.h>

#include <map>

#include "import/column_types.hpp"

namespace rangefold::import {

namespace {

using cells::Notation;

/// The votes of several columns together.
struct Pool {
  NotationVotes notations;
  OrderVotes orders;

  void add(const SurveyedInput& input) {
    notations.add(input.notation_votes());
    orders.add(input.order_votes());
  }
};

/// What may settle one column, nearest first.
struct Witnesses {
  const SurveyedInput& input;
  /// For a rebuild, what the column's files said.
  const ColumnNote& note;
  const Pool& in_file;
  const Pool& in_like_files;
};

std::optional<Notation> notation_in(const InputOptions& options) {
  if (!options.decimal) return {};
  return options.decimal == ',' ? Notation::comma : Notation::point;
}

/// For a column with numbers such as 1.234 or 1,234. A file seldom mixes notations, so its columns count
/// together: one slip of the comma must not multiply a column by a thousand.
std::optional<Notation> doubtful_notation(const ColumnEvidence& evidence, const Witnesses& witnesses) {
  NotationVotes in_file = witnesses.in_file.notations;
  if (witnesses.note.notation) in_file.add(*witnesses.note.notation, evidence.numbers);
  if (const auto notation = in_file.clear_majority()) return notation;
  if (in_file.total() != 0) return evidence.notations.clear_majority();

  const SurveyedInput& input = witnesses.input;
  const char separator = input.traits.is_stored ? witnesses.note.separator : input.traits.separator;
  if (input.other_notations.total() != 0) {
    const std::optional<Notation> notation = input.other_notations.clear_majority();
    // Between commas, text such as "1,2" is as likely a list.
    if (notation == Notation::comma && separator == ',') return {};
    return notation;
  }
  if (witnesses.in_like_files.notations.total() != 0)
    return witnesses.in_like_files.notations.clear_majority();
  // Where decimals take a comma, spreadsheets write semicolons between cells.
  if (separator == ',' || (separator != ';' && evidence.doubtful_commas.count == 0)) return Notation::point;
  return {};
}

/// For a column with dates such as 01/02/2020.
std::optional<DateOrder> doubtful_order(const ColumnEvidence& evidence, const Witnesses& witnesses) {
  OrderVotes in_file = witnesses.in_file.orders;
  if (witnesses.note.order) in_file.add(*witnesses.note.order, evidence.times);
  for (const OrderVotes& votes : {evidence.orders, in_file, witnesses.in_like_files.orders}) {
    if (votes.total() != 0) return votes.clear_majority();
  }
  if (!evidence.has_undotted_dates) return DateOrder::day_first;
  return {};
}

/// These return the cell that stays in doubt, or null.
const Occurrence* settle_notation(ParsedColumn& parsed, const Witnesses& witnesses,
                                  const InputOptions& options) {
  const ColumnEvidence& evidence = parsed.evidence;
  const Occurrence& doubtful =
      evidence.doubtful_commas.count != 0 ? evidence.doubtful_commas : evidence.doubtful_points;
  if (parsed.notation) return nullptr;
  if (options.decimal) {
    parsed.notation = notation_in(options);
  } else if (doubtful.count != 0) {
    parsed.notation = doubtful_notation(evidence, witnesses);
    if (!parsed.notation) return &doubtful;
  } else if (evidence.notations.total() != 0) {
    parsed.notation = evidence.notations.majority();
  }
  return nullptr;
}

const Occurrence* settle_order(ParsedColumn& parsed, const Witnesses& witnesses,
                               const InputOptions& options) {
  const ColumnEvidence& evidence = parsed.evidence;
  if (parsed.order) return nullptr;
  if (options.date_order || witnesses.note.order == DateOrder::year_first) {
    parsed.order = options.date_order.value_or(DateOrder::year_first);
  } else if (evidence.doubtful_dates.count != 0) {
    parsed.order = doubtful_order(evidence, witnesses);
    if (!parsed.order) return &evidence.doubtful_dates;
  } else if (evidence.orders.total() != 0) {
    parsed.order = evidence.orders.majority();
  }
  return nullptr;
}

std::string choice_of(std::string_view option, std::string_view one, std::string_view other) {
  return fmt::format("pass {} or {}", mention(option, one), mention(option, other));
}

}  // namespace

std::optional<UnfitColumn> settle_notations(std::span<SurveyedInput> inputs, const TablePlan& plan,
                                            const InputOptions& options) {
  // Files with another separator come from another program, or another country.
  std::map<char, Pool> by_separator;
  for (const SurveyedInput& input : inputs) by_separator[input.traits.separator].add(input);

  const std::vector<TypeTally> tallies = tallies_of(inputs, plan);
  std::vector<Type> types(tallies.size());
  for (std::size_t column = 0; column < types.size(); ++column)
    types[column] = plan.type_by(column, tallies[column]);

  for (SurveyedInput& input : inputs) {
    Pool in_file;
    in_file.add(input);
    for (ParsedColumn& parsed : input.parsed) {
      const PlannedColumn& planned = plan.columns[parsed.column];
      const Witnesses witnesses{input, input.field_of(parsed.column)->note, in_file,
                                by_separator[input.traits.separator]};
      if (types[parsed.column] == Type::text) continue;
      const bool is_time = types[parsed.column] == Type::time;
      const auto in_doubt = [&](const Occurrence& cell, std::string_view doubt, const std::string& cure) {
        return UnfitColumn{parsed.column, Fitness::text,
                           fmt::format("{}, column {}: {} may have {}; {}", input.input->place(cell.line),
                                       excerpt(planned.name), cell.text, doubt, cure)};
      };
      if (const Occurrence* cell = is_time ? settle_order(parsed, witnesses, options) : nullptr) {
        return in_doubt(*cell, "the day or the month first, and the other dates do not settle it",
                        choice_of("date_order", "dmy", "mdy") +
                            (parsed.evidence.has_short_years
                                 ? ", or if the year is first, " + mention("date_order", "ymd")
                                 : ""));
      }
      if (is_time && planned.note.tick_nanoseconds == 0) continue;
      if (const Occurrence* cell = settle_notation(parsed, witnesses, options)) {
        return in_doubt(*cell, "decimals or a thousands separator, and the other numbers do not settle it",
                        choice_of("decimal", "comma", "point"));
      }
    }
  }
  return {};
}

ColumnNote note_on_text(std::span<const SurveyedInput> inputs, std::size_t column,
                        const InputOptions& options) {
  Pool pool;
  std::optional<char> separator;
  bool are_unlike = false;
  for (const SurveyedInput& input : inputs) {
    if (input.field_of(column) == nullptr) continue;
    pool.add(input);
    // Numbers that a program wrote stand beside those in text, and look the same once they are stored.
    are_unlike |= separator.value_or(input.traits.separator) != input.traits.separator ||
                  (input.traits.has_literals &&
                   (notation_in(options) == Notation::comma || input.notation_votes().for_second != 0));
    separator = input.traits.separator;
  }
  ColumnNote note{.notation = notation_in(options),
                  .order = options.date_order,
                  .separator = separator.value_or(','),
                  .zone = options.zone,
                  .missing = options.missing};
  if (!note.order) note.order = pool.orders.clear_majority();
  if (!note.notation) note.notation = pool.notations.clear_majority();
  // Files that disagree leave it open, as one between semicolons does.
  if (are_unlike || (!note.notation && pool.notations.total() != 0)) {
    note.notation.reset();
    note.separator = ';';
  }
  return note;
}

bool has_other_notation(const SurveyedInput& input, const ColumnNote& note, const InputOptions& options) {
  const auto or_usual = [](std::optional<Notation> shown, char separator) {
    return shown || separator == ';' ? shown : Notation::point;
  };
  const std::optional<Notation> later = or_usual(note.notation, note.separator);
  const std::optional<Notation> shown =
      options.decimal ? notation_in(options) : input.notation_votes().clear_majority();
  const std::optional<Notation> now = or_usual(shown, input.traits.separator);
  return later && now && later != now;
}

}  // namespace rangefold::import
