#include "cli/batch.hpp"
#include "cli/commands/commands.hpp"
#include "cli/flags/reading.hpp"
#include "cli/flags/work.hpp"
#include "cli/output/aligned_writer.hpp"
#include "cli/signals.hpp"
#include "rangefold/line_reader.hpp"

namespace rangefold::cli {
namespace {

constexpr Flag by_flag{"--by", "KEYS", "KEY or KEY:STEP for each key to group by, with commas between"};
constexpr Flag sort_flag{"--sort", "COLUMN", "Largest first by this column of the output, such as count"};
constexpr Flag most_groups_flag{"--limit", "N", "Print at most N groups, of each box in a batch", "-n"};

/// Prints the groups of one box, or of many under one header.
class GroupPrinter {
 public:
  GroupPrinter(std::vector<Column> columns, std::size_t keys, bool numbers_boxes, Zone zone, RowFormat format,
               Console& console)
      : console_(&console), first_(numbers_boxes ? 1 : 0), cells_(std::move(zone)) {
    if (numbers_boxes) {
      for (Column& column : columns) column.name += column.name == "_box" ? "_2" : "";
      columns.insert(columns.begin(), {"_box", Type::integer});
    }
    Output& output = console.results();
    writer_ = format == RowFormat::table && output.terminal()
                  ? std::make_unique<AlignedWriter>(columns, output, first_ + keys)
                  : make_row_writer(format, columns, output);
  }

  void print(Rows groups) {
    const Cell box = ++boxes_;
    while (const RowBatch* batch = groups.next_batch()) {
      if (interrupted()) throw Error(ErrorCode::cancelled, "interrupted");
      static_cast<void>(console_->results());
      for (std::size_t row = 0; row < batch->size(); ++row)
        writer_->write(cells_.of({*batch, row}, {&box, first_}));
    }
  }

  void send() {
    writer_->finish();
    console_->results().flush();
  }

  void finish() {
    send();
    if (writer_->shortened_text()) console_->tell("Long text was cut to fit; --format csv prints all of it.");
  }

 private:
  Console* console_;
  std::size_t first_;
  RowCells cells_;
  std::unique_ptr<RowWriter> writer_;
  std::int64_t boxes_ = 0;
};

void run_group(const Arguments& arguments, Console& console) {
  arguments.require(by_flag);
  const RowFormat format = row_format_from(arguments).value_or(default_row_format(console.results()));
  Question question(arguments, 1);
  const Snapshot& snapshot = question.snapshot();
  const std::vector<std::string> by = names_from(arguments, by_flag, snapshot.schema());
  GroupOptions options{.figures = figures_from(arguments),
                       .sort = arguments.text(sort_flag),
                       .read = question.read_options(),
                       .resources = resources_from(arguments, console)};
  options.limit = arguments.number(most_groups_flag, 0).value_or(options.limit);
  options.read.threads = arguments.has(threads_flag) ? options.resources.threads : 1;

  Rows groups = snapshot.group(question.box(), by, options);
  std::optional<LineReader> boxes;
  if (const auto file = arguments.text(batch_flag)) boxes.emplace(*file, "", options.resources.progress);
  GroupPrinter printer(groups.columns(), by.size(), boxes.has_value(), question.box().zone(), format,
                       console);
  if (!boxes) printer.print(std::move(groups));
  const auto next_line = [&] {
    if (const auto line = boxes->next_at_hand()) return line;
    printer.send();
    return boxes->next();
  };
  while (const auto line = boxes ? next_line() : std::nullopt) {
    Box box = question.box();
    try {
      box.where_all(*line);
    } catch (const Error& error) {
      printer.finish();  // A table still holds the groups that came before a bad line.
      throw error.within(boxes->place() + ": ");
    }
    printer.print(snapshot.group(box, by, options));
  }
  printer.finish();
  question.conclude(console);
}

}  // namespace

Command group_command() {
  return {
      .name = "group",
      .summary = "Count and sum by text, number or calendar bin",
      .operands = {"INDEX", "[CONDITION...]"},
      .usual_flags = "--by KEY[:STEP],...",
      .description =
          "Prints a row for each group of the rows that meet the conditions, ascending by its keys and with "
          "missing last: the keys, the count, and the figures of each value. A STEP puts a key into bins. It "
          "is a "
          "number, or for times second, minute, hour, day, week, month, quarter, year or the likes of "
          "15minute, "
          "on the clock of --zone.",
      .flags = {{"Options", {by_flag, only_flag, sort_flag, most_groups_flag, row_format_flag, batch_flag}},
                question_flags(),
                resource_flags_of_reads()},
      .examples = {"cities.rf --by lat:10", "cities.rf --by lat:30,lon:30 --only sum --sort count -n 5"},
      .run = run_group};
}

}  // namespace rangefold::cli
