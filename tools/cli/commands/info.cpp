#include <fmt/format.h>

#include "cli/commands/commands.hpp"
#include "cli/flags/layout.hpp"
#include "cli/flags/reading.hpp"
#include "cli/output/json.hpp"
#include "cli/output/schema_text.hpp"
#include "cli/output/wording.hpp"

namespace rangefold::cli {
namespace {

constexpr Flag info_format_flag{"--format", "FORMAT", "table (default) or json"};

void print_info_text(Output& output, const Snapshot& snapshot, const Info& info) {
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

JsonWriter& begin_column(JsonWriter& json, const Column& column) {
  return json.begin_object().key("name").text(column.name).key("type").text(name_of(column.type));
}

void write_columns(JsonWriter& json, const Schema& schema, const Info& info) {
  const std::vector<Column>& columns = schema.columns();
  json.key("columns").begin_array();
  for (const Column& column : columns) begin_column(json, column).end_object();
  json.end_array().key("keys").begin_array();
  for (std::size_t key = 0; key < schema.keys().size(); ++key) {
    begin_column(json, columns[schema.keys()[key]]);
    json.key("min").cell(info.bounds[key].min).key("max").cell(info.bounds[key].max);
    if (schema.keeps_missing() || columns[schema.keys()[key]].type == Type::text)
      json.key("missing").integer(info.bounds[key].missing);
    json.end_object();
  }
  json.end_array().key("values").begin_array();
  for (const std::size_t value : schema.values()) begin_column(json, columns[value]).end_object();
  json.end_array().key("id").text(schema.id_column() ? columns[*schema.id_column()].name : id_name);
  json.key("keep_missing").cell(schema.keeps_missing());
}

void write_dimensions(JsonWriter& json, const Schema& schema) {
  json.key("boxes").begin_object();
  for (const Dimension& side : schema.dimensions()) {
    if (side.is_interval()) json.key(side.name).texts(names_at(schema, {side.low_column, side.high_column}));
  }
  json.end_object().key("wrap").begin_object();
  for (const Dimension& dimension : schema.dimensions()) {
    if (!dimension.circle) continue;
    json.key(dimension.name)
        .begin_array()
        .cell(dimension.circle->start)
        .cell(dimension.circle->end)
        .end_array();
  }
  json.end_object();
}

void write_layout(JsonWriter& json, const Layout& layout) {
  json.key("layout").begin_object().key("cluster").text(name_of(layout.cluster)).key("trees").begin_array();
  for (const std::vector<std::string>& keys : layout.trees.value()) json.texts(keys);
  json.end_array().key("sums").texts(layout.sums.value());
  json.key("fanout").integer(layout.fanout).key("overlap").cell(layout.overlap).end_object();
}

void print_info_json(Output& output, const Snapshot& snapshot, const Info& info) {
  JsonWriter json(output.buffer());
  json.begin_object().key("format_version").integer(info.format_version);
  json.key("rows").integer(info.rows).key("commit").integer(info.commit);
  write_columns(json, snapshot.schema(), info);
  write_dimensions(json, snapshot.schema());
  write_layout(json, snapshot.layout());
  json.key("rollups").begin_array();
  for (const Info::Rollup& rollup : info.rollups) {
    json.begin_object().key("keys").texts(rollup.keys).key("slabs").integer(rollup.slabs);
    json.key("tuples").integer(rollup.tuples).end_object();
  }
  json.end_array().key("runs").begin_array();
  for (const std::uint64_t rows : info.run_rows) json.integer(rows);
  json.end_array().key("bytes").integer(info.file_bytes).key("parts").begin_object();
  for (const Info::Part& part : info.parts) json.key(part.name).integer(part.bytes);
  json.end_object().end_object();
  output.write("\n");
}

void run_info(const Arguments& arguments, Console& console) {
  const bool as_table = arguments.choice(info_format_flag, {"table", "json"}).value_or(0) == 0;
  const Snapshot snapshot = read_index(arguments);
  if (as_table) {
    print_info_text(console.results(), snapshot, snapshot.info());
  } else {
    print_info_json(console.results(), snapshot, snapshot.info());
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
