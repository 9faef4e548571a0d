#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "cli/output/output.hpp"
#include "rangefold/rows.hpp"
#include "rangefold/schema.hpp"
#include "rangefold/text.hpp"

namespace rangefold::cli {

enum class RowFormat : std::uint8_t { csv, excel, jsonl, table };

/// Prints a header, then rows as they come, in constant memory.
class RowWriter {
 public:
  virtual ~RowWriter() = default;

  /// One cell for each column. In a numeric column, text is taken to spell a number.
  virtual void write(std::span<const Cell> row) = 0;
  /// Prints what is held back. It must follow the last row, and may follow others.
  virtual void finish() {}
  /// Whether text was cut to fit a terminal.
  [[nodiscard]] virtual bool shortened_text() const { return false; }
};

[[nodiscard]] std::unique_ptr<RowWriter> make_row_writer(RowFormat format, const std::vector<Column>& columns,
                                                         Output& output);

/// Turns the rows of an answer into what a RowWriter takes.
class RowCells {
 public:
  /// Times are spelt as the clocks of `zone` show them.
  explicit RowCells(Zone zone = {}) : zone_(std::move(zone)) {}

  /// The row's cells, after those of `lead`. Valid until the next call, and while the row is.
  [[nodiscard]] std::span<const Cell> of(RowView row, std::span<const Cell> lead = {});

 private:
  Zone zone_;
  std::vector<Cell> cells_;
  std::vector<std::string> times_;
};

}  // namespace rangefold::cli
