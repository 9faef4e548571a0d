#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "cli/output/row_writer.hpp"
#include "rangefold/snapshot.hpp"

namespace rangefold::cli {

/// An integer sum is spelt into `digits`, and the cell views that.
[[nodiscard]] Cell figure_cell(const Summary& summary, Figure figure, std::string& digits);

/// The three shapes in which `stats` prints the chosen figures of every value.
class StatsWriter {
 public:
  StatsWriter(const Schema& schema, std::vector<Figure> figures);

  /// What must be computed.
  [[nodiscard]] Parts parts() const;

  /// One line.
  void append_json(std::string& out, const Stats& stats) const;
  /// The number of rows, then a table with a line for each value.
  void print_table(Output& output, const Stats& stats) const;
  /// `count`, then `VALUE_FIGURE` for each value and figure.
  [[nodiscard]] std::vector<Column> row_columns() const;
  void write_row(RowWriter& writer, const Stats& stats) const;

 private:
  std::vector<std::string> values_;
  std::vector<Figure> figures_;
};

}  // namespace rangefold::cli
