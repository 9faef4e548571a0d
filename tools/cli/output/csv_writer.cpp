#include "cli/output/csv_writer.hpp"

#include <algorithm>
#include <cmath>

#include "rangefold/text.hpp"

namespace rangefold::cli {
namespace {

constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";

/// Beyond what RFC 4180 asks, quotes keep readers from trimming spaces, and from taking the start of a line
/// for a comment or a byte order mark.
bool needs_quotes(std::string_view text) {
  if (text.empty()) return false;
  const auto is_special = [](char byte) {
    return byte == ',' || byte == '"' || byte == '\n' || byte == '\r';
  };
  return std::ranges::any_of(text, is_special) || text.front() == ' ' || text.back() == ' ' ||
         text.front() == '#' || text.starts_with(byte_order_mark);
}

bool is_negative_decimal(std::string_view text) {
  return text.size() > 1 && text.front() == '-' && text.back() != '.' && std::ranges::count(text, '.') <= 1 &&
         text.find_first_not_of("0123456789.", 1) == std::string_view::npos;
}

/// A plain negative number is left alone, so that the sheet can compute with it.
bool would_run_as_formula(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\r\n");
  if (first == std::string_view::npos) return false;
  constexpr std::string_view formula_signs = "=+-@";
  return formula_signs.find(text[first]) != std::string_view::npos && !is_negative_decimal(text);
}

void append_quoted(std::string& out, std::string_view prefix, std::string_view text) {
  out += '"';
  out += prefix;
  for (std::size_t quote = text.find('"'); quote != std::string_view::npos; quote = text.find('"')) {
    out += text.substr(0, quote + 1);
    out += '"';
    text.remove_prefix(quote + 1);
  }
  out += text;
  out += '"';
}

}  // namespace

CsvWriter::CsvWriter(RowFormat format, const std::vector<Column>& columns, Output& output)
    : output_(&output), for_spreadsheet_(format == RowFormat::excel) {
  if (for_spreadsheet_) output.write(byte_order_mark);
  std::vector<Cell> header;
  header.reserve(columns.size());
  for (const Column& column : columns) header.emplace_back(std::string_view(column.name));
  CsvWriter::write(header);
}

void CsvWriter::write(std::span<const Cell> row) {
  std::string& out = output_->buffer();
  const std::size_t line_start = out.size();
  for (const Cell& cell : row) {
    if (&cell != row.data()) out += ',';
    const auto* number = std::get_if<double>(&cell);
    const auto* text = std::get_if<std::string_view>(&cell);
    if (text != nullptr && output_->terminal()) {
      append_text(printable(*text));
    } else if (text != nullptr) {
      append_text(*text);
    } else if (number != nullptr && std::isinf(*number)) {
      append_text(to_text(cell));  // To a spreadsheet, -inf is a formula.
    } else {
      append_cell(out, cell);
    }
  }
  // Readers pass over an empty line, which would lose a row of one blank cell.
  if (out.size() == line_start) out += "\"\"";
  if (for_spreadsheet_) out += '\r';
  out += '\n';
  output_->flush_if_full();
}

void CsvWriter::append_text(std::string_view text) {
  std::string& out = output_->buffer();
  if (for_spreadsheet_ && would_run_as_formula(text)) {
    append_quoted(out, "'", text);
  } else if (needs_quotes(text) ||
             (for_spreadsheet_ && text.find_first_of(";\t") != std::string_view::npos)) {
    append_quoted(out, "", text);
  } else {
    out += text;
  }
}

}  // namespace rangefold::cli
