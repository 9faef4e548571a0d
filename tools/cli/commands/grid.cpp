#include "cli/commands/commands.hpp"
#include "cli/flags/reading.hpp"
#include "cli/heat_map/heat_map.hpp"
#include "cli/output/grid_writer.hpp"

namespace rangefold::cli {
namespace {

constexpr Flag bins_flag{"--bins", "BINS", "KEY:N for each axis, with commas between"};
constexpr Flag value_flag{"--value", "VALUE",
                          "Add this value's sum and mean in each cell, and draw the mean"};
constexpr Flag png_flag{"--png", "FILE",
                        "Also save the heat map as a picture; with -, print only the picture"};
constexpr Flag grid_format_flag{
    "--format", "FORMAT", "csv (default when piped), map (default on a terminal), table, jsonl or excel"};

constexpr std::size_t max_map_axes = 2;

/// Nothing for a heat map.
std::optional<RowFormat> grid_format_from(const Arguments& arguments, const Output& output,
                                          bool can_be_drawn) {
  if (arguments.text(grid_format_flag) == "map") return std::nullopt;
  if (const auto format = row_format_from(arguments)) return format;
  if (output.terminal() && can_be_drawn) return std::nullopt;
  return default_row_format(output);
}

void run_grid(const Arguments& arguments, Console& console) {
  Output& output = console.results();
  Question question(arguments, 1);
  const std::vector<Bins> bins = bins_from(arguments, bins_flag, question.snapshot().schema());
  const bool can_be_drawn = bins.size() <= max_map_axes;
  const std::optional<RowFormat> format = grid_format_from(arguments, output, can_be_drawn);
  const std::optional<std::string> picture = arguments.text(png_flag);
  if (!can_be_drawn && (picture || !format)) throw usage_error("a heat map takes one or two keys in --bins");
  if (picture == "-" && output.terminal()) throw usage_error("a picture cannot be printed on a terminal");

  const std::optional<std::string> value = arguments.text(value_flag);
  const Grid grid = value ? question.snapshot().grid_of(*value, question.box(), bins, question.read_options())
                          : question.snapshot().grid(question.box(), bins, question.read_options());
  if (picture && picture != "-") write_file(*picture, draw_as_png(HeatMap(grid)));

  if (picture == "-") {
    output.write(draw_as_png(HeatMap(grid)));
  } else if (format) {
    write_grid_rows(grid, *format, output);
  } else {
    output.write(draw_on_terminal(HeatMap(grid), output.terminal().value_or(Terminal())));
  }
  question.conclude(console);
}

}  // namespace

Command grid_command() {
  return {.name = "grid",
          .summary = "Count the rows in each cell of a grid, or draw a heat map",
          .operands = {"INDEX", "[CONDITION...]"},
          .usual_flags = "--bins BINS",
          .description =
              "Counts the rows that meet the conditions in each cell of a grid, which spans the conditions' "
              "bounds, or else the data's. A cell owns its lower edges, and the last cell its upper one too. "
              "In a "
              "heat map the first key runs across and the second up.",
          .flags = {{"Options", {bins_flag, value_flag, png_flag, grid_format_flag}}, question_flags()},
          .examples = {"cities.rf --bins lon:72,lat:36", "cities.rf --bins lon:360,lat:180 --png cities.png"},
          .run = run_grid};
}

}  // namespace rangefold::cli
