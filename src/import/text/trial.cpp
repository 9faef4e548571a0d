#include "import/text/trial.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <span>
#include <tuple>

#include "cells/characters.hpp"
#include "cells/names.hpp"
#include "cells/number.hpp"
#include "import/evidence.hpp"
#include "rangefold/error.hpp"

namespace rangefold::import {
namespace {

constexpr std::int64_t max_likely_position = 999;
/// A header with no rows below it is weaker evidence than rows that agree.
constexpr double lone_header_agreement = 0.5;

/// What tells a title, a header and a row apart.
struct LineShape {
  std::size_t record = 0;
  std::size_t cells = 0;
  std::size_t filled = 0;
  std::size_t filled_width = 0;  ///< Up to the last filled cell.
  std::size_t typed = 0;         ///< Numbers and times.
  std::size_t bytes = 0;
  std::size_t typed_bytes = 0;
  std::size_t names_found = 0;
  bool is_comment = false;
  bool hides_name = false;  ///< Its first cell is a hinted name, or nothing, behind a `#`.
  bool fits_hints = false;  ///< The columns that should hold numbers or times do, or are missing.
  /// Whether some unquoted cell after the first starts with a space, and whether some does not.
  bool has_padded_cell = false;
  bool has_unpadded_cell = false;
};

class ShapeMeter {
 public:
  ShapeMeter(char separator, const DialectHints& hints) : separator_(separator), hints_(hints) {
    for (const std::string& name : hints.names) names_.insert(cells::fold_name(name));
  }

  [[nodiscard]] LineShape measure(const Record& record) const {
    LineShape shape{.cells = record.cells.size()};
    std::set<std::string> found;
    for (std::size_t column = 0; column < record.cells.size(); ++column) {
      const std::string_view cell = cells::trim(record.cells[column]);
      if (cell.empty()) continue;
      if (column != 0 && !DelimitedReader::was_quoted(record.cells[column])) {
        (record.cells[column].starts_with(' ') ? shape.has_padded_cell : shape.has_unpadded_cell) = true;
      }
      ++shape.filled;
      shape.filled_width = column + 1;
      shape.bytes += cell.size();
      const bool is_typed = is_number_or_time(cell);
      shape.typed += is_typed ? 1 : 0;
      shape.typed_bytes += is_typed ? cell.size() : 0;
      // `--keys 5` means a position, but `--keys 2020` a name, in a table that is not so wide.
      const bool may_be_name =
          !is_typed || cells::parse_integer(cell).value_or(0) >
                           std::max<std::int64_t>(std::ssize(record.cells), max_likely_position);
      if (may_be_name && is_hinted(cell)) found.insert(cells::fold_name(cell));
    }
    shape.fits_hints = fits_hints(record);

    std::string_view first = cells::trim(record.cell(0));
    if (first.starts_with('#') && !shape.fits_hints && !is_hinted(first)) {
      cells::take_while(first, [](char byte) { return byte == '#'; });
      const bool is_mark_alone = first.empty() && separator_ == ' ';
      shape.is_comment = !first.empty() || is_mark_alone || shape.filled == 1;
      shape.hides_name = is_mark_alone || is_hinted(first);
      if (is_hinted(first)) found.insert(cells::fold_name(first));
      if (is_mark_alone) --shape.cells;
    }
    shape.names_found = found.size();
    return shape;
  }

 private:
  [[nodiscard]] bool is_hinted(std::string_view cell) const {
    return cell.size() <= cells::max_name_bytes && names_.contains(cells::fold_name(cell));
  }

  [[nodiscard]] bool fits_hints(const Record& record) const {
    const auto is_typed = [&](std::size_t column) { return is_number_or_time(record.cell(column)); };
    const auto is_readable = [&](std::size_t column) {
      return is_typed(column) || cells::is_missing(record.cell(column));
    };
    return std::ranges::any_of(hints_.typed_columns, is_typed) &&
           std::ranges::all_of(hints_.typed_columns, is_readable);
  }

  char separator_;
  const DialectHints& hints_;
  std::set<std::string> names_;
};

/// The records of the sample that hold anything.
std::vector<LineShape> measure_lines(std::string_view sample, char separator, const DialectHints& hints) {
  Buffer buffer(std::make_unique<MemorySource>(sample));
  DelimitedReader reader(buffer, {separator});
  const ShapeMeter meter(separator, hints);
  std::vector<LineShape> lines;
  try {
    Record record;
    for (std::size_t number = 0; reader.next(record); ++number) {
      LineShape shape = meter.measure(record);
      shape.record = number;
      if (shape.filled != 0) lines.push_back(shape);
    }
  } catch (const Error&) {
    // The sample may end within quotes. A real fault is met again when the rows are read.
    return lines;
  }
  return lines;
}

/// The commonest number of cells, among lines that the separator cuts.
std::size_t usual_width(std::span<const LineShape> lines) {
  std::map<std::size_t, std::size_t> counts;
  for (const LineShape& line : lines) {
    if (!line.is_comment && line.cells > 1) ++counts[line.cells];
  }
  std::size_t width = 1;
  std::size_t most = 0;
  for (const auto& [cells, count] : counts) {
    if (count < most) continue;
    most = count;
    width = cells;
  }
  return width;
}

/// The first line of the table.
struct TableStart {
  std::size_t line = 0;
  bool is_header = false;
};

class StartFinder {
 public:
  StartFinder(std::span<const LineShape> lines, const DialectHints& hints)
      : lines_(lines), hints_(hints), width_(usual_width(lines)) {
    for (const LineShape& line : lines) {
      if (!line.is_comment && line.cells <= width_)
        filled_width_ = std::max(filled_width_, line.filled_width);
    }
  }

  [[nodiscard]] TableStart find() const {
    if (const std::optional<std::size_t> named = named_header()) return {*named, true};
    auto start = std::ranges::find_if(lines_, [&](const LineShape& line) { return is_of_table(line); });
    while (lines_.end() - start >= 2 && is_title_above(start[0], start[1])) ++start;
    if (start != lines_.end() && hints_.header.value_or(start->typed == 0)) return {position_of(start), true};
    // With no header to show where the table starts, only what cannot be a row is passed over.
    const auto row = std::ranges::find_if(lines_, [&](const LineShape& line) {
      return !line.is_comment && (line.typed != 0 || !is_narrow(line));
    });
    if (row != lines_.end()) return {position_of(row), hints_.header.value_or(false)};
    return {0, hints_.header.value_or(true)};
  }

 private:
  [[nodiscard]] std::size_t position_of(std::span<const LineShape>::iterator line) const {
    return static_cast<std::size_t>(line - lines_.begin());
  }

  [[nodiscard]] bool is_narrow(const LineShape& line) const { return 2 * line.filled <= filled_width_; }

  [[nodiscard]] bool is_of_table(const LineShape& line) const {
    if (line.is_comment) return hints_.header == true && line.cells == width_ && !is_narrow(line);
    return !is_narrow(line) || (line.fits_hints && line.cells >= width_);
  }

  /// A title may hold the separator. It shows by a line of words below it that is wider, or set apart.
  [[nodiscard]] bool is_title_above(const LineShape& line, const LineShape& next) const {
    if (line.fits_hints || next.typed != 0 || !is_of_table(next) || hints_.header == false) return false;
    return next.filled > line.filled || next.record > line.record + 1;
  }

  /// The line with most of the hinted names.
  [[nodiscard]] std::optional<std::size_t> named_header() const {
    if (hints_.header == false) return {};
    const auto rank = [&](const LineShape& line) {
      const bool is_prose = line.is_comment && line.cells != width_ && line.cells != line.names_found;
      return std::tuple(is_prose ? 0 : line.names_found, !line.is_comment, !is_narrow(line), line.typed == 0);
    };
    const auto best = std::ranges::max_element(lines_, {}, rank);
    if (best == lines_.end() || std::get<0>(rank(*best)) == 0) return {};
    // Below rows of the table, it is itself a row that happens to hold a name.
    const auto first = std::ranges::find_if(lines_, [&](const LineShape& line) { return is_of_table(line); });
    if (first < best && first->fits_hints && hints_.header != true) return {};
    return position_of(best);
  }

  std::span<const LineShape> lines_;
  const DialectHints& hints_;
  std::size_t width_;
  std::size_t filled_width_ = 0;
};

/// A row that is short, or has a separator at its end, counts half.
double agreement_of(std::span<const LineShape> rows, std::size_t width, char separator) {
  double agreement = 0;
  for (const LineShape& row : rows) {
    if (row.cells == width) {
      agreement += 1;
    } else if (separator != ' ' && row.cells > 1 && row.filled_width <= width) {
      agreement += 0.5;
    }
  }
  return agreement;
}

double typed_share_of(std::span<const LineShape> rows) {
  double share = 0;
  for (const LineShape& row : rows)
    share += static_cast<double>(row.typed_bytes) / static_cast<double>(row.bytes);
  return rows.empty() ? 0 : share / static_cast<double>(rows.size());
}

}  // namespace

Trial try_separator(std::string_view sample, char separator, const DialectHints& hints) {
  const std::vector<LineShape> lines = measure_lines(sample, separator, hints);
  Trial trial{.dialect = {.delimiters = {separator}, .has_header = hints.header.value_or(true)}};
  if (lines.empty()) return trial;

  const TableStart start = StartFinder(lines, hints).find();
  const auto table = std::span(lines).subspan(start.line);
  const auto rows = table.subspan(start.is_header ? 1 : 0);
  Dialect& dialect = trial.dialect;
  dialect.has_header = start.is_header;
  dialect.leading_records = table.front().record;
  dialect.titles = start.line;
  dialect.is_header_commented = start.is_header && table.front().hides_name;
  dialect.delimiters.is_padded = table.size() > 1 && table.front().has_padded_cell &&
                                 std::ranges::none_of(table, &LineShape::has_unpadded_cell);
  const std::size_t width = start.is_header ? table.front().cells : usual_width(table);
  dialect.delimiters.width =
      start.is_header ? width
                      : std::max(width, std::ranges::max(table, {}, &LineShape::filled_width).filled_width);

  trial.names_found = start.is_header ? table.front().names_found : 0;
  trial.typed_share = typed_share_of(rows);
  if (width > 1 && !rows.empty()) {
    // A title above no header may be the header that another separator would find.
    const double doubt = !start.is_header && start.line != 0 ? 0.25 : 0;
    trial.agreement = agreement_of(rows, width, separator) / (static_cast<double>(rows.size()) + doubt);
  } else if (width > 1 && (trial.names_found != 0 || !table.front().is_comment)) {
    trial.agreement = lone_header_agreement;
  }
  return trial;
}

}  // namespace rangefold::import
