#include "cli/output/row_writer.hpp"

#include "cli/output/aligned_writer.hpp"
#include "cli/output/csv_writer.hpp"
#include "cli/output/json.hpp"

namespace rangefold::cli {
namespace {

class JsonLinesWriter final : public RowWriter {
 public:
  JsonLinesWriter(const std::vector<Column>& columns, Output& output) : output_(&output) {
    for (const Column& column : columns) {
      std::string prefix = prefixes_.empty() ? "" : ",";
      append_json_string(prefix, column.name);
      prefixes_.push_back(prefix + ':');
      holds_integers_.push_back(column.type == Type::integer);
    }
  }

  void write(std::span<const Cell> row) override {
    std::string& out = output_->buffer();
    out += '{';
    for (std::size_t column = 0; column < row.size(); ++column) {
      out += prefixes_[column];
      const bool is_digits = holds_integers_[column] && std::holds_alternative<std::string_view>(row[column]);
      is_digits ? append_cell(out, row[column]) : append_json_cell(out, row[column]);
    }
    output_->write("}\n");
  }

 private:
  Output* output_;
  /// What comes before each cell: a comma, its name and a colon.
  std::vector<std::string> prefixes_;
  std::vector<bool> holds_integers_;
};

}  // namespace

std::unique_ptr<RowWriter> make_row_writer(RowFormat format, const std::vector<Column>& columns,
                                           Output& output) {
  if (format == RowFormat::jsonl) return std::make_unique<JsonLinesWriter>(columns, output);
  if (format == RowFormat::table) return std::make_unique<AlignedWriter>(columns, output);
  return std::make_unique<CsvWriter>(format, columns, output);
}

std::span<const Cell> RowCells::of(RowView row, std::span<const Cell> lead) {
  cells_.assign(lead.begin(), lead.end());
  times_.resize(row.size());
  for (std::size_t column = 0; column < row.size(); ++column) {
    Cell& cell = cells_.emplace_back(row[column]);
    if (const auto* time = std::get_if<Time>(&cell); time != nullptr && !zone_.is_utc()) {
      times_[column].clear();
      append_time(times_[column], *time, zone_);
      cell = std::string_view(times_[column]);
    }
  }
  return cells_;
}

}  // namespace rangefold::cli
