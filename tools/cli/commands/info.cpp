#include <fmt/format.h>

#include "cli/commands/commands.hpp"
#include "cli/flags/layout.hpp"
#include "cli/flags/reading.hpp"
#include "cli/output/info_writer.hpp"
#include "cli/output/schema_text.hpp"
#include "cli/output/wording.hpp"

namespace rangefold::cli {
namespace {

constexpr Flag info_format_flag{"--format", "FORMAT", "table (default) or json"};

void print_info_text(Output& output, const Snapshot& snapshot) {
  const Info info = snapshot.info();
  const auto field = [&](std::string_view label, std::string_view text) {
    output.line(fmt::format("{:<9}{}", label, printable(text)));
  };
  std::vector<std::string> columns;
  for (const Column& column : snapshot.schema().columns()) columns.push_back(column.name);

  field("rows", std::to_string(info.rows));
  field("columns", joined(columns, ", "));
  for (const std::string& line : describe_roles(snapshot.schema(), info)) output.line(line);
  field("layout", spell_as_flags(snapshot.layout()));
  field("size", readable_size(info.file_bytes));
  for (const Info::Part& part : info.parts) {
    output.line(fmt::format("  {:>10}  {}", readable_size(part.bytes), printable(part.name)));
  }
  if (!info.rollups.empty()) field("rollups", "the tuples and keys of each, in the largest run");
  for (const Info::Rollup& rollup : info.rollups) {
    std::vector<std::string> keys = rollup.keys;
    if (rollup.slabs != 0) keys[0] += " in " + counted(rollup.slabs, "slab");
    output.line(fmt::format("  {:>10}  {}", grouped(rollup.tuples), printable(joined(keys, ", "))));
  }
  field("format", fmt::format("version {}, commit {}, {}", info.format_version, info.commit,
                              counted(info.run_rows.size(), "run")));
}

void run_info(const Arguments& arguments, Console& console) {
  const bool as_table = arguments.choice(info_format_flag, {"table", "json"}).value_or(0) == 0;
  const Snapshot snapshot = read_index(arguments);
  if (as_table) {
    print_info_text(console.results(), snapshot);
  } else {
    print_info_json(console.results(), snapshot);
  }
}

}  // namespace

Command info_command() {
  return {.name = "info",
          .summary = "Describe an index",
          .operands = {"INDEX"},
          .description =
              "Prints the number of rows, the columns, each key's range, the layout, the size by part and "
              "the rollups.",
          .flags = {{"Options", {info_format_flag, frozen_flag}}},
          .examples = {"cities.rf"},
          .run = run_info};
}

}  // namespace rangefold::cli
