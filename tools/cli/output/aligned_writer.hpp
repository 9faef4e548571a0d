#pragma once

#include <cstddef>
#include <limits>
#include <optional>
#include <string>

#include "cli/output/row_writer.hpp"

namespace rangefold::cli {

/// Aligned columns for people to read, with control characters escaped. The first rows are held back to set
/// the widths; a wider cell after them widens its column from there on. On a terminal, the longest text is
/// cut short so that a row fits on a line. Numbers and times never are.
class AlignedWriter final : public RowWriter {
 public:
  /// A bar is drawn beside each count of the column `counts`, to the scale of the largest in the first rows.
  AlignedWriter(const std::vector<Column>& columns, Output& output, std::optional<std::size_t> counts = {});

  void write(std::span<const Cell> row) override;
  void finish() override;
  [[nodiscard]] bool shortened_text() const override { return shortened_text_; }

 private:
  struct Field {
    Type type;
    std::size_t width;
  };
  using Line = std::vector<std::string>;

  [[nodiscard]] std::size_t line_width(std::size_t text_limit) const;
  [[nodiscard]] std::string bar_for(std::int64_t count) const;
  void choose_text_limit();
  void print_held_lines();
  void print(const Line& line);

  Output* output_;
  std::vector<Field> fields_;
  /// The header and the first rows. Empty once they are printed.
  std::vector<Line> held_lines_;
  std::size_t held_bytes_ = 0;
  Line current_line_;
  /// The bars are a field of their own, after this column.
  std::optional<std::size_t> count_column_;
  std::vector<std::int64_t> held_counts_;
  std::int64_t full_bar_count_ = 1;
  std::size_t text_limit_ = std::numeric_limits<std::size_t>::max();
  bool shortened_text_ = false;
};

}  // namespace rangefold::cli
