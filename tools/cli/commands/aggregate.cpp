#include "cli/batch.hpp"
#include "cli/commands/commands.hpp"
#include "cli/flags/reading.hpp"
#include "cli/flags/work.hpp"
#include "cli/output/stats_writer.hpp"

namespace rangefold::cli {
namespace {

constexpr Flag reading_threads_flag{"--threads", "N",
                                    "Threads for a batch or a long scan (default 1; 0 is every core)"};
constexpr Flag stats_format_flag{"--format", "FORMAT",
                                 "table (default), json (default for a batch), csv or excel"};
constexpr Flag at_flag{"--at", "POINT", "KEY=NUMBER for one or more keys, with commas between"};

unsigned threads_from(const Arguments& arguments) {
  const auto threads =
      static_cast<unsigned>(arguments.number(reading_threads_flag, 0, max_threads).value_or(1));
  return threads == 0 ? core_count() : threads;
}

/// For the question's own box.
ReadOptions read_options_from(const Arguments& arguments, Question& question) {
  ReadOptions options = question.read_options();
  options.threads = threads_from(arguments);
  return options;
}

/// Answers the boxes of --batch, or else the question's own box.
void answer_boxes(const Arguments& arguments, Question& question, Output& output, const AnswerBoxes& answer,
                  RowWriter* rows = nullptr) {
  if (const auto file = arguments.text(batch_flag)) {
    answer_batch(*file, question, threads_from(arguments), answer, [&] {
      if (rows != nullptr) rows->finish();
      output.flush();
    });
  } else {
    answer({&question.box(), 1}, read_options_from(arguments, question))();
  }
}

PrintAnswers print_later(Output& output, std::string text) {
  return [&output, lines = std::move(text)] { output.write(lines); };
}

void run_count(const Arguments& arguments, Console& console) {
  Question question(arguments, 1);
  Output& output = console.results();
  answer_boxes(arguments, question, output, [&](std::span<const Box> boxes, const ReadOptions& options) {
    std::string lines;
    for (const std::uint64_t count : question.snapshot().count(boxes, options)) {
      append_integer(lines, count);
      lines += '\n';
    }
    return print_later(output, std::move(lines));
  });
  question.conclude(console);
}

RowFormat stats_format_from(const Arguments& arguments) {
  if (arguments.text(stats_format_flag) == "json") return RowFormat::jsonl;
  return row_format_from(arguments).value_or(arguments.has(batch_flag) ? RowFormat::jsonl : RowFormat::table);
}

void print_stats_as_json(const Arguments& arguments, Question& question, const StatsWriter& writer,
                         Output& output) {
  answer_boxes(arguments, question, output, [&](std::span<const Box> boxes, const ReadOptions& options) {
    std::string lines;
    for (const Stats& stats : question.snapshot().stats(boxes, writer.parts(), options)) {
      writer.append_json(lines, stats);
    }
    return print_later(output, std::move(lines));
  });
}

void print_stats_as_rows(const Arguments& arguments, Question& question, const StatsWriter& writer,
                         RowWriter& rows, Output& output) {
  const auto answer = [&](std::span<const Box> boxes, const ReadOptions& options) -> PrintAnswers {
    return [&writer, &rows, answers = question.snapshot().stats(boxes, writer.parts(), options)] {
      for (const Stats& stats : answers) writer.write_row(rows, stats);
    };
  };
  try {
    answer_boxes(arguments, question, output, answer, &rows);
  } catch (const Error&) {
    rows.finish();  // A table still holds the answers that came before a bad line.
    throw;
  }
  rows.finish();
}

void run_stats(const Arguments& arguments, Console& console) {
  const RowFormat format = stats_format_from(arguments);
  Question question(arguments, 1);
  const StatsWriter writer(question.snapshot().schema(), figures_from(arguments));
  Output& output = console.results();
  if (format == RowFormat::jsonl) {
    print_stats_as_json(arguments, question, writer, output);
  } else if (format == RowFormat::table && !arguments.has(batch_flag)) {
    writer.print_table(output, question.snapshot().stats(question.box(), writer.parts(),
                                                         read_options_from(arguments, question)));
  } else {
    print_stats_as_rows(arguments, question, writer, *make_row_writer(format, writer.row_columns(), output),
                        output);
  }
  question.conclude(console);
}

/// A blank answer is an empty line, so that a script reads one line either way.
void print_statistic(Console& console, const Cell& answer) {
  if (std::holds_alternative<std::monostate>(answer)) console.warn("no row matches");
  console.results().line(to_text(answer));
}

void run_quantile(const Arguments& arguments, Console& console) {
  const double share = parse_real_number(arguments.operand(2), "Q");
  Question question(arguments, 3);
  print_statistic(console, question.snapshot().quantile(question.box(), arguments.operand(1), share,
                                                        question.read_options()));
  question.conclude(console);
}

void run_ecdf(const Arguments& arguments, Console& console) {
  Question question(arguments, 1);
  const std::optional<double> share = question.snapshot().ecdf(
      question.box(), question.point(arguments, at_flag, DayEnd::last), question.read_options());
  print_statistic(console, share ? Cell(*share) : Cell());
  question.conclude(console);
}

}  // namespace

Command count_command() {
  return {.name = "count",
          .summary = "Count the rows in a box",
          .operands = {"INDEX", "[CONDITION...]"},
          .description = "Prints the number of rows that meet the conditions.",
          .flags = {{"Options", {batch_flag, reading_threads_flag}}, question_flags()},
          .examples = {"cities.rf lat=37..41 lon=-109..-102", "cities.rf --batch boxes.txt"},
          .run = run_count};
}

Command stats_command() {
  return {
      .name = "stats",
      .summary = "Count, sum, min, max and mean of each value in a box",
      .operands = {"INDEX", "[CONDITION...]"},
      .description =
          "Prints the number of rows that meet the conditions, and the count, sum, minimum, maximum and mean "
          "of each value over them. Missing values are left out.",
      .flags = {{"Options", {stats_format_flag, only_flag, batch_flag, reading_threads_flag}},
                question_flags()},
      .examples = {"cities.rf lat=37..41 lon=-109..-102", "cities.rf 'lat>60' --only sum --format json"},
      .run = run_stats};
}

Command quantile_command() {
  return {
      .name = "quantile",
      .summary = "A median or other quantile of a key",
      .operands = {"INDEX", "KEY", "Q", "[CONDITION...]"},
      .description =
          "Prints the ceil(Q * n)-th smallest KEY of the n rows that meet the conditions. Q runs from 0, the "
          "smallest, to 1, the largest.",
      .flags = {question_flags()},
      .examples = {"cities.rf lat 0.5 'lon<0'"},
      .run = run_quantile};
}

Command ecdf_command() {
  return {
      .name = "ecdf",
      .summary = "The share of rows at or below a point",
      .operands = {"INDEX", "[CONDITION...]"},
      .usual_flags = "--at POINT",
      .description =
          "Prints the share, from 0 to 1, of the rows that meet the conditions which are at most POINT in "
          "every key that it names.",
      .flags = {{"Options", {at_flag}}, question_flags()},
      .examples = {"cities.rf --at lat=40,lon=-100"},
      .run = run_ecdf};
}

}  // namespace rangefold::cli
