#include "rangefold/advise.hpp"

#include <fmt/format.h>

#include <random>

#include "cli/commands/commands.hpp"
#include "cli/flags/input.hpp"
#include "cli/flags/layout.hpp"
#include "cli/flags/reading.hpp"
#include "cli/flags/work.hpp"
#include "cli/output/wording.hpp"
#include "rangefold/import.hpp"
#include "rangefold/line_reader.hpp"

namespace rangefold::cli {
namespace {

constexpr Flag workload_flag{"--batch", "BOXES",
                             "A file of typical boxes, one a line (default: a mix of wide and small ones)"};
constexpr Flag sample_flag{"--sample", "N", "Rows to sample (default 100000)"};

constexpr std::uint64_t default_sample_rows = 100'000;
constexpr std::size_t max_timed_boxes = 500;

/// Drawn uniformly from the whole file, by reservoir sampling.
std::vector<Box> read_workload(LineReader& file, const Box& blank) {
  std::vector<Box> boxes;
  std::mt19937_64 random;
  std::uint64_t seen = 0;
  while (const auto line = file.next()) {
    Box box = blank;
    try {
      box.where_all(*line);
    } catch (const Error& error) {
      throw error.within(file.place() + ": ");
    }
    ++seen;
    if (boxes.size() < max_timed_boxes) {
      boxes.push_back(std::move(box));
    } else if (const std::uint64_t slot = random() % seen; slot < max_timed_boxes) {
      boxes[slot] = std::move(box);
    }
  }
  if (boxes.empty()) throw Error(ErrorCode::bad_input, "the file of --batch has no boxes");
  return boxes;
}

void print_trials(Output& output, const Advice& advice, bool has_values) {
  const auto print_line = [&](std::string_view count, std::string_view sum, std::string_view pages,
                              std::string_view size, std::string_view layout) {
    const std::string sums = has_values ? fmt::format("{:>10}", sum) : "";
    output.line(fmt::format("{:>10}{}{:>8}{:>12}  {}", count, sums, pages, size, printable(layout)));
  };
  const auto microseconds = [](double seconds) { return fmt::format("{:.1f}", seconds * 1e6); };

  print_line("count µs", "sum µs", "pages", "size", "layout");
  for (const Trial& trial : advice.trials) {
    print_line(microseconds(trial.count_seconds), microseconds(trial.sum_seconds),
               fmt::format("{:.0f}", trial.count_pages), readable_size(trial.size_bytes),
               spell_as_flags(trial.layout) +
                   (trial.rollups == 0 ? "" : " (with " + counted(trial.rollups, "rollup") + ")"));
  }
}

void run_advise(const Arguments& arguments, Console& console) {
  AdviceOptions options{.resources = resources_from(arguments, console)};
  std::optional<LineReader> workload;
  if (const auto file = arguments.text(workload_flag))
    workload.emplace(*file, "", options.resources.progress);

  const Sample sample = sample_files(files_from(arguments, 0), roles_from(arguments),
                                     arguments.number(sample_flag, 1).value_or(default_sample_rows),
                                     input_from(arguments), options.resources);
  warn_of_skipped_input(console, sample.report);
  const Box blank = box_from(arguments, Box(std::make_shared<Schema>(sample.schema)), {});
  options.relation = blank.relation();
  if (workload) options.boxes = read_workload(*workload, blank);
  const Advice advice = advise(sample, options);

  Output& output = console.results();
  output.line(fmt::format("Means over {} {}, on {} of {}.", grouped(advice.boxes_timed),
                          workload ? "of your boxes" : "wide and small boxes", grouped(sample.size()),
                          counted(sample.report.rows_kept, "row")));
  output.line("Sizes are estimates for all the rows, without the other columns.\n");
  print_trials(output, advice, !sample.schema.values().empty());
  output.line("\nUse: " + printable(spell_as_flags(advice.layout)));
}

}  // namespace

Command advise_command() {
  return {
      .name = "advise",
      .summary = "Try layouts on a sample, and recommend one",
      .operands = {"FILE..."},
      .usual_flags = "--keys COLUMNS [--batch BOXES]",
      .description =
          "Builds a sample of the rows in several layouts, times counts and sums on each, and prints their "
          "speed, their size and the flags to give to build or rebuild.",
      .flags = {role_flags(),
                {"Options", {workload_flag, relation_flag, sample_flag}},
                input_flags(),
                resource_flags_without_index()},
      .examples = {"cities.csv --keys lat,lon --batch boxes.txt"},
      .run = run_advise};
}

}  // namespace rangefold::cli
