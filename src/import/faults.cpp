#include "import/faults.hpp"

#include <fmt/format.h>

#include "import/text/text_file.hpp"
#include "rangefold/error.hpp"

namespace rangefold::import {

std::string cell_fault(const Column& column, std::string_view cell, std::string_view complaint) {
  return fmt::format("column {}: {} {}", excerpt(column.name), excerpt(cell), complaint);
}

std::string unreadable_cell_fault(const Column& column, std::string_view cell, std::optional<Type> type) {
  if (!type) return cell_fault(column, cell, "is neither a number nor a time");
  if (type == Type::boolean) return cell_fault(column, cell, "is neither true nor false");
  return cell_fault(column, cell, type == Type::time ? "is not a date or time" : "is not a number");
}

std::string shape_fault(const SurveyedFile& file, const Record& record) {
  if (!record.fault.empty()) return record.fault;
  const std::size_t source = file.map.first_extra(record);
  return fmt::format(
      "column {}: {} lies beyond the table's columns; a cell that holds the separator needs quotes, "
      "and --drop-extra drops such cells",
      source + 1, excerpt(record.cell(source)));
}

std::string located(const SurveyedFile& file, std::uint64_t line, std::string_view fault) {
  return fmt::format("{}, {}", place_of(file.input.name(), line), fault);
}

void refuse_row(const SurveyedFile& file, std::uint64_t line, std::string_view fault) {
  const bool may_be_header = !file.dialect.has_header && line <= file.dialect.leading_records + 1;
  throw Error(ErrorCode::bad_input, fmt::format("{} ({})", located(file, line, fault),
                                                may_be_header ? "if this line is a header, pass --header"
                                                              : "--skip-bad skips such rows"));
}

}  // namespace rangefold::import
