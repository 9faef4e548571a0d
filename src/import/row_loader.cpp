#include "import/row_loader.hpp"

#include <fmt/format.h>

#include "cells/number.hpp"
#include "import/faults.hpp"
#include "import/findings.hpp"

namespace rangefold::import {
namespace {

constexpr std::uint64_t rows_between_reports = 8192;

}  // namespace

bool RowLoader::next() {
  while (const Record* record = next_record()) {
    if (!accept(*record)) continue;
    ++rows_kept_;
    return true;
  }
  return false;
}

const Record* RowLoader::next_record() {
  while (file_rows_read_ == file_rows_ready_) {
    if (current_ == survey_.files().size()) return nullptr;
    if (file().rows > file_rows_ready_) {
      if (!reader_) open_reader();
      converter_.emplace(file(), survey_.plan());
      file_rows_ready_ = file().rows;
    } else if (file().is_finished) {
      reader_.reset();
      file_rows_read_ = file_rows_ready_ = 0;
      ++current_;
    } else {
      return nullptr;
    }
  }
  if (rows_read_++ % rows_between_reports == 0) {
    report_progress(survey_.options().resources,
                    {"reading", rows_read_ - 1, survey_.is_finished() ? survey_.rows() : 0});
  }
  ++file_rows_read_;
  const Record* record = reader_->next();
  if (record == nullptr)
    throw Error(ErrorCode::io, fmt::format("{} changed while it was read", file().input.name()));
  return record;
}

void RowLoader::open_reader() {
  SurveyedFile& surveyed = survey_.files()[current_];
  if (options_.reads_row_ids && surveyed.map.row_id_source() == ColumnMap::absent) {
    throw Error(ErrorCode::invalid_argument,
                fmt::format("--replace needs ids, but the index has no id column and {} has no column _id",
                            surveyed.input.name()));
  }
  reader_.emplace(surveyed.input.read_again(options_.is_last), surveyed.input.name(), surveyed.text_options,
                  surveyed.dialect);
}

template <class Describe>
void RowLoader::reject(Describe describe) {
  if (!options_.input.skip_bad) refuse_row(file(), line(), describe());
  if (bad_rows_.count() == 0) first_fault_ = describe();
  bad_rows_.add(file(), line());
}

bool RowLoader::accept(const Record& record) {
  const bool has_extra = file().map.has_extra(record);
  if (!record.fault.empty() || (has_extra && !options_.input.drop_extra)) {
    reject([&] { return shape_fault(file(), record); });
    return false;
  }
  switch (converter_->convert(record)) {
    case RowConverter::Outcome::blank_key:
      if (options_.input.strict) {
        throw Error(ErrorCode::bad_input, fmt::format("{} (without --strict, such rows are skipped)",
                                                      located(file(), line(), converter_->fault(record))));
      }
      blank_keys_.add(file(), line());
      return false;
    case RowConverter::Outcome::bad:
      reject([&] { return converter_->fault(record); });
      return false;
    case RowConverter::Outcome::converted:
      break;
  }
  if (options_.reads_row_ids && !read_row_id(record)) return false;
  if (has_extra) trimmed_rows_.add(file(), line());
  return true;
}

bool RowLoader::read_row_id(const Record& record) {
  const std::string_view cell = record.cell(file().map.row_id_source());
  row_id_ = cells::parse_integer(cell);
  if (row_id_ || cells::is_missing(cell)) return true;
  reject([&] { return cell_fault({std::string(id_name)}, cell, "is not an id"); });
  return false;
}

ImportReport RowLoader::report() const {
  ImportReport report{.rows_kept = rows_kept_, .rows_skipped = blank_keys_.count() + bad_rows_.count()};
  if (const auto warning = blank_keys_.describe("skipped for a blank key"))
    report.warnings.push_back(*warning);
  if (const auto warning = bad_rows_.describe("skipped as bad")) {
    report.warnings.push_back(fmt::format("{}; in the first, {}", *warning, first_fault_));
  }
  if (const auto warning = trimmed_rows_.describe("had extra cells dropped"))
    report.warnings.push_back(*warning);
  add_findings(survey_, report);
  return report;
}

void rethrow_with_lines(const Error& error, Survey& survey) {
  const std::optional<std::size_t> id_column = survey.plan().id;
  if (error.code() != ErrorCode::duplicate_id || !error.id() || !id_column) throw error;

  InputOptions lenient = survey.options().input;
  lenient.skip_bad = true;
  lenient.strict = false;
  RowLoader loader(survey, {lenient});
  std::vector<std::string> places;
  while (places.size() < 2 && loader.next()) {
    if (loader.cells()[*id_column] == Cell(*error.id())) {
      places.push_back(place_of(loader.file().input.name(), loader.line()));
    }
  }
  if (places.empty()) throw error;
  const std::string id =
      fmt::format("column {}: the id {}", excerpt(survey.plan().columns[*id_column].name), *error.id());
  throw Error(
      error.code(),
      places.size() == 2
          ? fmt::format("{}, {} is a duplicate of that in {}", places[1], id, places[0])
          : fmt::format("{}, {} is in the index already; pass --replace to replace its row", places[0], id),
      error.id());
}

}  // namespace rangefold::import
