#include "cli/output/grid_writer.hpp"

#include <limits>

#include "cli/output/stats_writer.hpp"

namespace rangefold::cli {

Cell edge_cell(const Grid::Axis& axis, std::size_t edge) {
  const ExactNumber at = axis.edge(edge);
  using Limits = std::numeric_limits<std::int64_t>;
  if (at >= Limits::min() && at <= Limits::max()) {
    const auto whole = static_cast<std::int64_t>(-(-at).floor());
    // The first microsecond that the cell owns.
    if (axis.key.type == Type::time) return Time(std::chrono::microseconds(whole));
    if (axis.key.type == Type::integer && at == whole) return whole;
  }
  return at.nearest();
}

void write_grid_rows(const Grid& grid, RowFormat format, Output& output) {
  std::vector<Column> columns;
  for (const Grid::Axis& axis : grid.axes) {
    columns.push_back({axis.key.name + "_from", axis.key.type});
    columns.push_back({axis.key.name + "_to", axis.key.type});
  }
  if (grid.value) {
    columns.push_back({grid.value->name + "_sum", grid.value->type});
    columns.push_back({grid.value->name + "_mean", Type::floating});
  }
  columns.push_back({"count", Type::integer});

  const auto writer = make_row_writer(format, columns, output);
  std::string digits;
  std::vector<Cell> row(columns.size());
  for (std::size_t cell = 0; cell < grid.counts.size(); ++cell) {
    std::size_t rest = cell;
    for (std::size_t axis = grid.axes.size(); axis-- > 0;) {
      const std::size_t bins = grid.axes[axis].edges.size() - 1;
      row[2 * axis] = edge_cell(grid.axes[axis], rest % bins);
      row[2 * axis + 1] = edge_cell(grid.axes[axis], rest % bins + 1);
      rest /= bins;
    }
    if (grid.value) {
      digits.clear();
      row[row.size() - 3] = figure_cell(grid.summaries[cell], Figure::sum, digits);
      row[row.size() - 2] = figure_cell(grid.summaries[cell], Figure::mean, digits);
    }
    row.back() = static_cast<std::int64_t>(grid.counts[cell]);
    writer->write(row);
  }
  writer->finish();
}

}  // namespace rangefold::cli
