#pragma once

#include <string_view>

#include "cli/output/row_writer.hpp"

namespace rangefold::cli {

/// RFC 4180 quoting. RowFormat::excel adds a byte order mark and CRLF, and puts an apostrophe before text
/// that a spreadsheet would run as a formula.
class CsvWriter final : public RowWriter {
 public:
  CsvWriter(RowFormat format, const std::vector<Column>& columns, Output& output);

  void write(std::span<const Cell> row) override;

 private:
  void append_text(std::string_view text);

  Output* output_;
  bool for_spreadsheet_;
};

}  // namespace rangefold::cli
