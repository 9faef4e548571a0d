#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <vector>

#include "import/lines/record.hpp"
#include "import/workbook/workbook.hpp"
#include "import/workbook/xml.hpp"

namespace rangefold::import {

/// A sheet's rows as the records that a text file saved from it would have. Lines are its row numbers.
class SheetReader : public RecordReader, private XmlReader {
 public:
  /// The workbook, whose file has `packed_bytes`, must outlive it.
  SheetReader(const Workbook& book, const Workbook::Sheet& sheet, std::uint64_t skip_rows,
              std::uint64_t packed_bytes);

  bool next(Record& record) override;
  [[nodiscard]] std::uint64_t line() const override { return line_; }

 private:
  struct FilledCell {
    std::size_t column = 0;
    /// One of the two is empty.
    std::string own;
    std::string_view shared;
    bool is_number = false;
  };
  struct Row {
    std::uint64_t number = 0;
    std::size_t text_bytes = 0;
    std::vector<FilledCell> cells;
  };

  void begin(std::string_view name, const Attributes& attributes) override;
  void end(std::string_view name) override;
  void text(std::string_view piece) override;
  void end_cell();
  [[nodiscard]] FilledCell cell_of(const std::string& written) const;

  const Workbook& book_;
  std::uint64_t packed_bytes_;
  std::uint64_t text_bytes_ = 0;
  /// Rows that have been parsed; the first may be the one that was handed over last.
  std::deque<Row> rows_;
  bool is_first_row_used_ = false;
  std::uint64_t skip_rows_;
  std::uint64_t line_;

  // What is being parsed.
  Row row_;
  std::size_t next_column_ = 0;
  std::string cell_type_;
  CellFormat format_;
  bool is_in_cell_ = false;
  bool has_formula_ = false;
  RichText text_;
};

}  // namespace rangefold::import
