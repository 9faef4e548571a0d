#include "cli/output/info_writer.hpp"

#include "cli/output/json.hpp"
#include "cli/output/schema_text.hpp"

namespace rangefold::cli {
namespace {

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

}  // namespace

void print_info_json(Output& output, const Snapshot& snapshot) {
  const Info info = snapshot.info();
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

}  // namespace rangefold::cli
