#include "import/formats.hpp"

#include <fmt/format.h>

#include <map>

#include "import/text/text_file.hpp"

namespace rangefold::import {
namespace {

using cells::Notation;

/// The votes of several columns together.
struct Pool {
  NotationVotes notations;
  OrderVotes orders;

  void add(const SurveyedFile& file) {
    for (const ParsedColumn& parsed : file.parsed) {
      notations.add(parsed.evidence.notations);
      orders.add(parsed.evidence.orders);
    }
  }
};

/// For a column with numbers such as 1.234 or 1,234. A file seldom mixes notations, so its columns count
/// together: one slip of the comma must not multiply a column by a thousand.
std::optional<cells::Notation> doubtful_notation(const ColumnEvidence& evidence, const SurveyedFile& file,
                                                 const Pool& in_file, const Pool& in_like_files) {
  if (const auto notation = in_file.notations.clear_majority()) return notation;
  if (in_file.notations.total() != 0) return evidence.notations.clear_majority();

  const char separator = file.dialect.delimiters.separator;
  if (file.other_notations.total() != 0) {
    const std::optional<cells::Notation> notation = file.other_notations.clear_majority();
    // Between commas, text such as "1,2" is as likely a list.
    if (notation == cells::Notation::comma && separator == ',') return {};
    return notation;
  }
  if (in_like_files.notations.total() != 0) return in_like_files.notations.clear_majority();
  // Where decimals take a comma, spreadsheets write semicolons between cells.
  if (separator == ',' || (separator != ';' && evidence.doubtful_commas.count == 0))
    return cells::Notation::point;
  return {};
}

/// For a column with dates such as 01/02/2020.
std::optional<DateOrder> doubtful_order(const ColumnEvidence& evidence, const Pool& in_file,
                                        const Pool& in_like_files) {
  for (const OrderVotes& votes : {evidence.orders, in_file.orders, in_like_files.orders}) {
    if (votes.total() != 0) return votes.clear_majority();
  }
  if (!evidence.has_undotted_dates) return DateOrder::day_first;
  return {};
}

/// These return the cell that stays in doubt, or null.
const Occurrence* settle_notation(ParsedColumn& parsed, const SurveyedFile& file, const Pool& in_file,
                                  const Pool& in_like_files, const InputOptions& options) {
  const ColumnEvidence& evidence = parsed.evidence;
  const Occurrence& doubtful =
      evidence.doubtful_commas.count != 0 ? evidence.doubtful_commas : evidence.doubtful_points;
  if (parsed.notation) return nullptr;
  if (file.is_json()) {
    parsed.notation = cells::Notation::plain;
  } else if (options.decimal) {
    parsed.notation = options.decimal == ',' ? cells::Notation::comma : cells::Notation::point;
  } else if (doubtful.count != 0) {
    parsed.notation = doubtful_notation(evidence, file, in_file, in_like_files);
    if (!parsed.notation) return &doubtful;
  } else if (evidence.notations.total() != 0) {
    parsed.notation = evidence.notations.majority();
  }
  return nullptr;
}

const Occurrence* settle_order(ParsedColumn& parsed, const Pool& in_file, const Pool& in_like_files,
                               const InputOptions& options) {
  const ColumnEvidence& evidence = parsed.evidence;
  if (parsed.order) return nullptr;
  if (options.date_order) {
    parsed.order = options.date_order;
  } else if (evidence.doubtful_dates.count != 0) {
    parsed.order = doubtful_order(evidence, in_file, in_like_files);
    if (!parsed.order) return &evidence.doubtful_dates;
  } else if (evidence.orders.total() != 0) {
    parsed.order = evidence.orders.majority();
  }
  return nullptr;
}

}  // namespace

std::optional<std::string> settle_formats(std::span<SurveyedFile> files, const TablePlan& plan,
                                          const InputOptions& options) {
  // Files with another separator come from another program, or another country.
  std::map<char, Pool> by_separator;
  for (const SurveyedFile& file : files) by_separator[file.dialect.delimiters.separator].add(file);

  for (SurveyedFile& file : files) {
    Pool in_file;
    in_file.add(file);
    const Pool& in_like_files = by_separator[file.dialect.delimiters.separator];
    for (ParsedColumn& parsed : file.parsed) {
      const bool is_time = plan.type_by(parsed.column, parsed.tally()) == Type::time;
      const Occurrence* doubt = is_time ? settle_order(parsed, in_file, in_like_files, options)
                                        : settle_notation(parsed, file, in_file, in_like_files, options);
      if (doubt == nullptr) continue;
      return fmt::format(
          "{}, column {}: {} {}", place_of(file.input.name(), doubt->line),
          excerpt(plan.columns[parsed.column].name), doubt->text,
          is_time ? "may have the day or the month first, and the other dates do not settle it; "
                    "pass --date-order dmy or --date-order mdy"
                  : "may have decimals or a thousands separator, and the other numbers do not settle it; "
                    "pass --decimal comma or --decimal point");
    }
  }
  return {};
}

}  // namespace rangefold::import
