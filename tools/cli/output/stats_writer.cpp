#include "cli/output/stats_writer.hpp"

#include <algorithm>
#include <utility>

#include "cli/output/json.hpp"
#include "cli/output/schema_text.hpp"
#include "rangefold/text.hpp"

namespace rangefold::cli {
namespace {

/// Null unless the figure is an integer sum, which is too wide for a cell.
const Int128* integer_sum(const Summary& summary, Figure figure) {
  return figure == Figure::sum ? std::get_if<Int128>(&summary.sum) : nullptr;
}

void write_figures(RowWriter& writer, const Cell& first, std::span<const Summary> summaries,
                   const std::vector<Figure>& figures) {
  std::vector<std::string> digits(summaries.size());
  std::vector<Cell> row{first};
  for (std::size_t value = 0; value < summaries.size(); ++value) {
    for (const Figure figure : figures) row.push_back(figure_cell(summaries[value], figure, digits[value]));
  }
  writer.write(row);
}

}  // namespace

Cell figure_cell(const Summary& summary, Figure figure, std::string& digits) {
  if (const Int128* sum = integer_sum(summary, figure)) {
    append_integer(digits, *sum);
    return std::string_view(digits);
  }
  if (figure == Figure::count) return static_cast<std::int64_t>(summary.count);
  if (figure == Figure::sum) return std::get<double>(summary.sum);
  if (figure == Figure::min) return summary.min;
  if (figure == Figure::max) return summary.max;
  return summary.mean ? Cell(*summary.mean) : Cell();
}

StatsWriter::StatsWriter(const Schema& schema, std::vector<Figure> figures)
    : values_(names_at(schema, schema.values())), figures_(std::move(figures)) {}

Parts StatsWriter::parts() const {
  const auto wants = [&](Figure figure) { return std::ranges::count(figures_, figure) > 0; };
  return {.sum = wants(Figure::count) || wants(Figure::sum) || wants(Figure::mean),
          .min = wants(Figure::min),
          .max = wants(Figure::max)};
}

void StatsWriter::append_json(std::string& out, const Stats& stats) const {
  JsonWriter json(out);
  std::string unused_digits;
  json.begin_object().key("count").integer(stats.count).key("values").begin_object();
  for (std::size_t value = 0; value < values_.size(); ++value) {
    json.key(values_[value]).begin_object();
    for (const Figure figure : figures_) {
      json.key(name_of(figure));
      if (const Int128* sum = integer_sum(stats.values[value], figure)) {
        json.integer(*sum);
      } else {
        json.cell(figure_cell(stats.values[value], figure, unused_digits));
      }
    }
    json.end_object();
  }
  json.end_object().end_object();
  out += '\n';
}

void StatsWriter::print_table(Output& output, const Stats& stats) const {
  output.line(std::to_string(stats.count) + (stats.count == 1 ? " row" : " rows"));
  if (values_.empty()) return;

  std::vector<Column> columns{{"value", Type::text}};
  for (const Figure figure : figures_) columns.push_back({std::string(name_of(figure)), Type::floating});
  const auto table = make_row_writer(RowFormat::table, columns, output);
  for (std::size_t value = 0; value < values_.size(); ++value) {
    write_figures(*table, std::string_view(values_[value]), {&stats.values[value], 1}, figures_);
  }
  table->finish();
}

std::vector<Column> StatsWriter::row_columns() const {
  std::vector<Column> columns{{"count", Type::integer}};
  for (const std::string& value : values_) {
    for (const Figure figure : figures_) {
      columns.push_back({value + '_' + std::string(name_of(figure)), Type::floating});
    }
  }
  return columns;
}

void StatsWriter::write_row(RowWriter& writer, const Stats& stats) const {
  write_figures(writer, static_cast<std::int64_t>(stats.count), stats.values, figures_);
}

}  // namespace rangefold::cli
