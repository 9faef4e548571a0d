#pragma once

#include "cli/output/row_writer.hpp"
#include "rangefold/snapshot.hpp"

namespace rangefold::cli {

/// An edge in its key's own type, or as a float where it lies between two integers.
[[nodiscard]] Cell edge_cell(const Grid::Axis& axis, std::size_t edge);

/// A row for each cell: `KEY_from` and `KEY_to` for each axis, any value's sum and mean, then `count`.
void write_grid_rows(const Grid& grid, RowFormat format, Output& output);

}  // namespace rangefold::cli
