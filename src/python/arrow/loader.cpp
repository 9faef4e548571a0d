#include "arrow/loader.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "arrow/column_writer.hpp"
#include "arrow/planning.hpp"
#include "rangefold/error.hpp"

namespace rangefold::arrow {
namespace {

constexpr std::uint64_t rows_per_report = 1 << 14;
constexpr std::size_t max_rows_listed = 5;

/// The field for each column. One that was renamed on the way in answers to both names, its old one first.
std::vector<std::optional<std::size_t>> match_fields(const std::vector<Field>& fields, const Schema& schema) {
  Schema offered;
  for (const Field& field : fields) offered.column({field.name});
  const std::vector<Column>& columns = schema.columns();
  std::vector<std::optional<std::size_t>> matches(columns.size());
  std::vector<bool> is_taken(fields.size());

  for (const bool must_be_exact : {true, false}) {
    for (const auto name : {&Column::source_name, &Column::name}) {
      for (std::size_t column = 0; column < columns.size(); ++column) {
        const std::string& wanted = columns[column].*name;
        if (matches[column] || wanted.empty()) continue;
        const std::optional<std::size_t> field = offered.find_column(wanted);
        if (!field || is_taken[*field] || (must_be_exact && fields[*field].name != wanted)) continue;
        matches[column] = field;
        is_taken[*field] = true;
      }
    }
  }
  return matches;
}

std::optional<RowId> id_in(const Cell& cell) {
  if (const auto* id = std::get_if<RowId>(&cell)) return *id;
  if (std::holds_alternative<std::monostate>(cell)) return {};
  throw Error(ErrorCode::bad_input,
              fmt::format("column '_id': {} is not an integer", excerpt(to_text(cell))));
}

}  // namespace

void Loader::Skipped::add(std::uint64_t row) {
  if (++count <= max_rows_listed) first_rows.push_back(row);
}

std::string Loader::Skipped::describe(std::string_view reason) const {
  return fmt::format("skipped {} {} {} (at {}{})", count, count == 1 ? "row" : "rows", reason,
                     fmt::join(first_rows, ", "), count > max_rows_listed ? ", ..." : "");
}

Loader::Loader(Source& source, const Schema& schema, InputOptions options)
    : source_(source), schema_(schema), options_(std::move(options)), cells_(schema.columns().size()) {
  const std::vector<Field>& fields = source.fields();
  const std::vector<std::optional<std::size_t>> matches = match_fields(fields, schema);
  for (std::size_t at = 0; at < matches.size(); ++at) {
    const Column& column = schema.columns()[at];
    if (!matches[at]) {
      if (std::ranges::count(schema.keys(), at) == 0 && schema.id_column() != at) continue;
      throw Error(ErrorCode::bad_input, fmt::format("the data lacks the column {}", excerpt(column.name)));
    }
    const DataType type = type_of_field(fields[*matches[at]]);
    const DataType original = DataType::original_of(column);
    const bool may_not_fit = original.format != type.format && original.kind != Kind::text &&
                             original.format != DataType::stored_in(column).format;
    feeds_.push_back(
        {*matches[at], at, CellReader(type, column), may_not_fit ? std::optional(original) : std::nullopt});
  }
  for (std::size_t field = 0; field < fields.size(); ++field) {
    if (std::ranges::count(feeds_, field, &Feed::field) != 0) continue;
    if (fields[field].name == id_name) {
      id_feed_ = {
          field, 0, CellReader(type_of_field(fields[field]), {fields[field].name, Type::integer}), {}};
    } else if (!options_.drop_extra) {
      throw Error(ErrorCode::bad_input,
                  fmt::format("the index has no column {}; drop_extra=True leaves it out",
                              excerpt(fields[field].name)));
    }
  }
}

ImportReport Loader::load(const RowSink& sink, const ProgressCallback& progress) {
  while (const ArrowArray* batch = source_.next()) {
    for (std::int64_t row = 0; row < batch->length; ++row, ++rows_read_) {
      if (rows_read_ % rows_per_report == 0 && progress && !progress({"reading", rows_read_})) {
        throw Error(ErrorCode::cancelled, "cancelled");
      }
      load_row(*batch, row, sink);
    }
  }
  ImportReport report{rows_read_ - blank_.count - bad_.count, blank_.count + bad_.count};
  if (blank_.count != 0) report.warnings.push_back(blank_.describe("with a blank key"));
  if (bad_.count != 0)
    report.warnings.push_back(bad_.describe("that cannot be stored") + ": " + first_fault_);
  return report;
}

void Loader::load_row(const ArrowArray& batch, std::int64_t row, const RowSink& sink) {
  try {
    const bool is_absent = is_null(batch, row);
    for (Feed& feed : feeds_) {
      cells_[feed.column] =
          is_absent ? Cell() : feed.reader.read(*batch.children[feed.field], batch.offset + row);
      if (feed.must_fit) require_fit(feed);
    }
    if (!options_.strict && has_blank_key()) return blank_.add(rows_read_);
    if (id_feed_)
      row_id_ = id_in(id_feed_->reader.read(*batch.children[id_feed_->field], batch.offset + row));
    sink(cells_);
  } catch (const Error& error) {
    if (error.code() != ErrorCode::bad_input) throw;
    if (!options_.skip_bad) throw Error(error.code(), fmt::format("row {}, {}", rows_read_, error.what()));
    if (bad_.count == 0) first_fault_ = error.what();
    bad_.add(rows_read_);
  }
}

void Loader::require_fit(const Feed& feed) const {
  // The index turns an integer into a float and back where that is exact, and refuses the rest itself.
  Cell cell = cells_[feed.column];
  const Column& column = schema_.columns()[feed.column];
  if (const auto* integer = std::get_if<std::int64_t>(&cell); integer && column.type == Type::floating) {
    cell = static_cast<double>(*integer);
  } else if (const auto* number = std::get_if<double>(&cell); number && column.type != Type::floating) {
    if (!(std::abs(*number) < 0x1p63)) return;
    cell = static_cast<std::int64_t>(*number);
  }
  if (ColumnWriter(*feed.must_fit).append(cell)) return;
  throw Error(ErrorCode::bad_input,
              fmt::format("column {}: {} does not fit the type that the column was built with; cast it first",
                          excerpt(column.name), excerpt(to_text(cells_[feed.column]))));
}

bool Loader::has_blank_key() const {
  return std::ranges::any_of(schema_.keys(), [&](std::size_t key) {
    const auto* number = std::get_if<double>(&cells_[key]);
    return number != nullptr ? std::isnan(*number) : std::holds_alternative<std::monostate>(cells_[key]);
  });
}

}  // namespace rangefold::arrow
