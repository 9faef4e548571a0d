#include "import/lines/trial.hpp"

#include <algorithm>
#include <map>
#include <span>
#include <tuple>
#include <utility>

#include "import/lines/line_shape.hpp"
#include "rangefold/error.hpp"

namespace rangefold::import {

namespace {

using Lines = std::span<const LineShape>;

/// A header with no rows below it is weaker evidence than rows that agree.
constexpr double lone_header_agreement = 0.5;
constexpr std::size_t max_unit_lines = 3;

/// The records that hold anything, up to `max_lines`. `places` gives those of the last record.
std::vector<LineShape> measure_lines(RecordReader& reader, const ShapeMeter& meter, std::size_t max_lines,
                                     const LinePlaces& places = {}) {
  std::vector<LineShape> lines;
  try {
    Record record;
    for (std::size_t number = 0; lines.size() < max_lines && reader.next(record); ++number) {
      LineShape shape = meter.measure(record);
      shape.record = number;
      shape.places = places;
      if (shape.filled != 0) lines.push_back(std::move(shape));
    }
  } catch (const Error& error) {
    // The sample may end within quotes. A real fault is met again when the rows are read.
    if (error.code() != ErrorCode::bad_input) throw;
  }
  return lines;
}

/// The commonest number of cells, among lines that the separator cuts.
std::size_t usual_width(Lines lines) {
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

/// The columns in which these rows have more numbers and times than words.
std::vector<std::size_t> typed_columns_of(Lines rows) {
  std::vector<int> balances;
  for (const LineShape& row : rows) {
    if (row.is_comment) continue;
    balances.resize(std::max(balances.size(), row.kinds.size()));
    for (std::size_t column = 0; column < row.kinds.size(); ++column) {
      balances[column] +=
          int{row.kinds[column] == LineShape::Cell::typed} - int{row.kinds[column] == LineShape::Cell::word};
    }
  }
  std::vector<std::size_t> columns;
  for (std::size_t column = 0; column < balances.size(); ++column) {
    if (balances[column] > 0) columns.push_back(column);
  }
  return columns;
}

bool has_in(const LineShape& line, LineShape::Cell kind, std::span<const std::size_t> columns) {
  return std::ranges::any_of(columns, [&](std::size_t column) { return line.kind(column) == kind; });
}

/// Whether the first of the lines counts up as hardly any other does.
bool counts_up_alone(Lines lines) {
  return lines.size() > 1 && lines.front().counts_up &&
         10 * std::ranges::count_if(lines.subspan(1), &LineShape::counts_up) < std::ssize(lines) - 1;
}

/// Whether the first of the lines has only years and dates, in columns where the others have plain numbers.
bool is_dated_alone(Lines lines) {
  const LineShape& first = lines.front();
  if (std::cmp_not_equal(std::ranges::count(first.is_dated, true), first.typed)) return false;
  std::size_t typed = 0;
  std::size_t dated = 0;
  for (const LineShape& row : lines.subspan(1)) {
    for (std::size_t column = 0; column < std::min(first.kinds.size(), row.kinds.size()); ++column) {
      typed += first.is_dated[column] && row.kinds[column] == LineShape::Cell::typed ? 1 : 0;
      dated += first.is_dated[column] && row.is_dated[column] ? 1 : 0;
    }
  }
  return 20 * dated < typed;
}

/// The first line of the table.
struct TableStart {
  std::size_t line = 0;
  bool is_header = false;
  bool is_commented = false;
};

class StartFinder {
 public:
  StartFinder(Lines lines, const DialectHints& hints)
      : lines_(lines), hints_(hints), width_(usual_width(lines)) {
    for (const LineShape& line : lines) {
      if (!line.is_comment && line.cells <= width_)
        filled_width_ = std::max(filled_width_, line.filled_width);
    }
    // Titles and a header must not outvote the rows of a short table.
    typed_columns_ = typed_columns_of(lines.subspan(lines.size() / 2));
    if (typed_columns_.empty() && lines.size() == 3) typed_columns_ = typed_columns_of(lines.last(1));
    is_double_spaced_ = lines.size() > 2 && std::ranges::adjacent_find(lines, is_just_above) == lines.end();
  }

  [[nodiscard]] TableStart find() const {
    if (const std::optional<std::size_t> named = named_header()) return {*named, true};
    auto start = std::ranges::find_if(lines_, [&](const LineShape& line) { return is_of_table(line); });
    while (lines_.end() - start >= 2 && is_title_above(start[0], start[1])) ++start;
    if (typed_columns_.empty() && start != lines_.end() && start != lines_.begin() &&
        is_commented_header(start[-1], *start))
      return {position_of(start) - 1, true, true};
    if (start != lines_.end() && hints_.header.value_or(is_header({start, lines_.end()})))
      return {position_of(start), true};

    // With no header to show where the table starts, only what cannot be a row is passed over.
    const auto row = std::ranges::find_if(lines_, [&](const LineShape& line) { return may_be_row(line); });
    if (row != lines_.end() && row != lines_.begin() && is_commented_header(row[-1], *row))
      return {position_of(row) - 1, true, true};
    if (row != lines_.end()) return {position_of(row), hints_.header.value_or(false)};
    return {0, hints_.header.value_or(true)};
  }

 private:
  [[nodiscard]] std::size_t position_of(Lines::iterator line) const {
    return static_cast<std::size_t>(line - lines_.begin());
  }
  [[nodiscard]] static bool is_just_above(const LineShape& line, const LineShape& next) {
    return next.record == line.record + 1;
  }
  /// pandas and R leave the first name of a header blank.
  [[nodiscard]] bool is_narrow(const LineShape& line) const {
    const bool lacks_first_alone = line.kind(0) == LineShape::Cell::blank &&
                                   line.filled + 1 == filled_width_ && line.filled_width == filled_width_;
    return 2 * line.filled <= filled_width_ && !lacks_first_alone;
  }
  /// As in `#lat,lon`. Where roles are given, it is their names that show a header.
  [[nodiscard]] bool is_commented_header(const LineShape& line, const LineShape& row) const {
    return line.is_comment && hints_.header != false && hints_.names.empty() &&
           hints_.typed_columns.empty() && is_just_above(line, row) && line.typed == 0 && width_ > 1 &&
           line.cells == width_ && line.filled == width_ && !line.has_padded_cell;
  }
  [[nodiscard]] bool has_word_for_number(const LineShape& line) const {
    return has_in(line, LineShape::Cell::word, typed_columns_);
  }

  [[nodiscard]] bool is_of_table(const LineShape& line) const {
    if (line.is_comment) return hints_.header == true && line.cells == width_ && !is_narrow(line);
    return !is_narrow(line) || (line.fits_hints && line.cells >= width_);
  }

  [[nodiscard]] bool may_be_row(const LineShape& line) const {
    if (line.is_comment) return false;
    // A title may hold a year, but beside words where the rows have numbers.
    if (line.cells < width_ && has_word_for_number(line) && (line.fits_hints || is_narrow(line)))
      return false;
    return line.typed != 0 || !is_narrow(line);
  }

  /// A row may have no number, if they are all missing; and a header may have years.
  [[nodiscard]] bool is_header(Lines table) const {
    const LineShape& line = table.front();
    if (line.typed != 0) return line.names_periods && line.typed < line.filled && is_dated_alone(table);
    return typed_columns_.empty() || has_word_for_number(line) ||
           (!has_in(line, LineShape::Cell::missing, typed_columns_) &&
            line.kind(0) == LineShape::Cell::blank);
  }

  /// A title may hold the separator. It shows by a line of words below it that is wider, or set apart.
  [[nodiscard]] bool is_title_above(const LineShape& line, const LineShape& next) const {
    if (next.typed != 0 || !is_of_table(next) || hints_.header == false) return false;
    // Among rows of text alone, any line would do for the header.
    if (typed_columns_.empty() ? line.cells >= width_ : !has_word_for_number(next)) return false;
    if (line.fits_hints && line.cells >= width_ && !has_word_for_number(line)) return false;
    return next.filled > line.filled || (!is_just_above(line, next) && !is_double_spaced_) ||
           (line.typed != 0 && has_word_for_number(line) && !line.names_periods);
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
    if (hints_.header == true || (best == lines_.begin() && best->is_all_names)) return position_of(best);

    // Below rows of the table, or with numbers just where they have them, it is a row that holds a name.
    const auto first = std::ranges::find_if(lines_, [&](const LineShape& line) { return is_of_table(line); });
    if (first < best && first->fits_hints && !has_word_for_number(*first)) return {};
    const auto has_name = [&](std::size_t column) { return best->kind(column) == LineShape::Cell::typed; };
    if (best->fits_hints && !has_word_for_number(*best) && std::ranges::none_of(best->role_columns, has_name))
      return {};
    return position_of(best);
  }

  Lines lines_;
  const DialectHints& hints_;
  std::size_t width_;
  std::size_t filled_width_ = 0;
  bool is_double_spaced_ = false;
  std::vector<std::size_t> typed_columns_;
};

/// Lines of words under the header that have one where a role's column has numbers or times.
std::size_t count_unit_lines(const LineShape& header, Lines rows, const DialectHints& hints) {
  const auto first_typed = std::ranges::find_if(rows, [](const LineShape& row) { return row.typed != 0; });
  const auto lines = static_cast<std::size_t>(first_typed - rows.begin());
  if (first_typed == rows.end()) return 0;

  std::vector<std::size_t> columns = typed_columns_of(rows.subspan(lines));
  if (!hints.names.empty()) {
    std::erase_if(columns, [&](std::size_t column) {
      return std::ranges::count(header.role_columns, column) == 0 &&
             std::ranges::count(hints.typed_columns, column) == 0;
    });
  }
  // A column with words further down may be one of text.
  std::erase_if(columns, [&](std::size_t column) {
    const auto has_word = [&](const LineShape& row) {
      return !row.is_comment && row.kind(column) == LineShape::Cell::word;
    };
    return hints.names.empty() && std::ranges::any_of(rows.subspan(lines), has_word);
  });
  std::size_t count = 0;
  // Between spaces, a lone `#` is a cell of its own and moves the others.
  while (count < lines && (rows[count].hides_name || has_in(rows[count], LineShape::Cell::word, columns)))
    ++count;
  return count <= max_unit_lines && !columns.empty() ? count : 0;
}

/// A row that is short, or has a separator at its end, counts half.
double agreement_of(Lines rows, std::size_t width, char separator) {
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

double typed_share_of(Lines rows) {
  double share = 0;
  for (const LineShape& row : rows)
    share += static_cast<double>(row.typed_bytes) / static_cast<double>(row.bytes);
  return rows.empty() ? 0 : share / static_cast<double>(rows.size());
}

/// What a table with a header has between that and its rows, and how wide it is. Returns the rows.
Lines settle_header(Lines table, const DialectHints& hints, Dialect& dialect) {
  const LineShape& header = table.front();
  const char separator = dialect.delimiters.separator;
  dialect.is_header_commented |= header.hides_name;
  dialect.is_header_assumed =
      !hints.header && !dialect.is_header_commented && header.names_found == 0 && table.size() > 1 &&
      std::ranges::all_of(table, [](const LineShape& line) { return line.typed == 0; });
  dialect.unit_lines = count_unit_lines(header, table.subspan(1), hints);
  const Lines rows = table.subspan(1 + dialect.unit_lines);

  const auto has_one_more = [&](const LineShape& row) { return row.cells == header.cells + 1; };
  const auto fills_it = [&](const LineShape& row) { return row.filled_width > header.cells; };
  // Where columns are lined up, a first column with no name has blanks above it.
  const bool stands_over_first =
      separator == ' ' && !rows.empty() && !header.places.empty() && !rows.front().places.empty() &&
      header.places.front().begin < rows.front().places.front().end &&
      std::ranges::any_of(header.places, [](const auto& place) { return place.extra_spaces != 0; });
  dialect.is_header_short = separator != no_separator && !stands_over_first &&
                            std::ranges::all_of(rows, has_one_more) && std::ranges::any_of(rows, fills_it);
  dialect.has_row_names = dialect.is_header_short && !hints.drops_extra;
  dialect.are_row_names_fractions =
      dialect.has_row_names && std::ranges::any_of(rows, &LineShape::starts_with_fraction);
  dialect.delimiters.width = header.cells + (dialect.has_row_names ? 1 : 0);
  return rows;
}

void settle_without_header(Lines rows, const DialectHints& hints, Dialect& dialect) {
  const std::size_t width = usual_width(rows);
  dialect.delimiters.width =
      std::max(width, std::ranges::max(rows, {}, &LineShape::filled_width).filled_width);
  // Where every line starts so, as colours do, the mark is part of the data.
  const auto is_marked = [](const LineShape& row) { return row.starts_with_hash; };
  dialect.delimiters.has_comments = !std::ranges::all_of(rows, is_marked);

  const auto is_full = [&](const LineShape& row) { return row.cells >= width || row.is_comment; };
  const bool is_short_alone =
      rows.size() > 1 && !is_full(rows.front()) && std::ranges::all_of(rows.subspan(1), is_full);
  dialect.is_first_row_odd =
      is_short_alone || (!hints.header && (counts_up_alone(rows) || is_dated_alone(rows)));
}

Trial try_lines(Lines lines, char separator, const DialectHints& hints) {
  Trial trial{.dialect = {.delimiters = {separator}, .has_header = hints.header.value_or(true)}};
  if (lines.empty()) return trial;

  const TableStart start = StartFinder(lines, hints).find();
  const Lines table = lines.subspan(start.line);
  Dialect& dialect = trial.dialect;
  dialect.has_header = start.is_header;
  dialect.is_header_commented = start.is_commented;
  dialect.leading_records = table.front().record;
  dialect.titles = start.line;
  dialect.delimiters.is_padded = table.size() > 1 && table.front().has_padded_cell &&
                                 std::ranges::none_of(table, &LineShape::has_unpadded_cell);
  const Lines rows = start.is_header ? settle_header(table, hints, dialect) : table;
  if (!start.is_header) settle_without_header(rows, hints, dialect);
  const std::size_t width = start.is_header ? dialect.delimiters.width : usual_width(table);

  if (separator == ' ') {
    std::vector<const LinePlaces*> places;
    for (const LineShape& row : rows) {
      if (!row.is_comment) places.push_back(&row.places);
    }
    if (start.is_header) places.push_back(&table.front().places);
    dialect.delimiters.alignment = Alignment(places, width);
  }

  trial.table_lines = table.size();
  trial.names_found = start.is_header ? table.front().names_found : 0;
  trial.typed_share = typed_share_of(rows);
  if (width > 1 && !rows.empty()) {
    // A title above no header may be the header that another separator would find. And one column of
    // numbers with decimal commas looks like two under a short header.
    const bool has_title = !std::ranges::all_of(lines.first(start.line), &LineShape::is_comment);
    const double doubt = !start.is_header && has_title ? 0.25 : 0;
    const double trust = !dialect.has_row_names ? 1 : width == 2 && separator != '\t' ? 0 : 0.9;
    trial.agreement =
        trust * agreement_of(rows, width, separator) / (static_cast<double>(rows.size()) + doubt);
  } else if (width > 1 && (trial.names_found != 0 || !table.front().is_comment)) {
    trial.agreement = lone_header_agreement;
  }
  return trial;
}

}  // namespace

Trial try_separator(std::string_view sample, char separator, const DialectHints& hints) {
  Buffer buffer(std::make_unique<MemorySource>(sample));
  DelimitedReader reader(buffer, {separator});
  return try_lines(measure_lines(reader, {separator, hints}, sample.size(), reader.places()), separator,
                   hints);
}

Trial try_records(RecordReader& records, const DialectHints& hints) {
  return try_lines(measure_lines(records, {no_separator, hints}, DialectHints::sample_lines), no_separator,
                   hints);
}

}  // namespace rangefold::import
