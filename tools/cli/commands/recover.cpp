#include <fmt/format.h>

#include "cli/commands/commands.hpp"
#include "cli/flags/reading.hpp"
#include "cli/flags/work.hpp"
#include "cli/output/wording.hpp"
#include "cli/signals.hpp"
#include "rangefold/builder.hpp"

namespace rangefold::cli {
namespace {

void run_check(const Arguments& arguments, Console& console) {
  const Resources resources = resources_from(arguments, console);
  const Snapshot snapshot = read_index(arguments);
  snapshot.check(resources);
  console.results().line(fmt::format("ok: {} is sound, with {}", printable(arguments.operand(0)),
                                     counted(snapshot.size(), "row")));
}

void run_dump(const Arguments& arguments, Console& console) {
  const std::string& file = arguments.operand(1);
  const bool is_printed = file == "-";
  if (is_printed && console.results().terminal())
    throw usage_error("a backup cannot be printed on a terminal");
  if (is_printed) die_of_closed_pipe();

  const Resources resources = resources_from(arguments, console);
  const Snapshot snapshot = read_index(arguments);
  snapshot.dump(file, resources);
  console.tell(
      fmt::format("Dumped {} to {}", counted(snapshot.size(), "row"), is_printed ? "standard output" : file));
}

void run_restore(const Arguments& arguments, Console& console) {
  const std::string& path = arguments.operand(1);
  WriteCost cost;
  const Index index = restore(arguments.operand(0), path, resources_from(arguments, console), &cost);
  console.tell(fmt::format("Restored {} to {}", counted(index.read().size(), "row"), path));
  explain_writes(arguments, console, cost);
}

void run_salvage(const Arguments& arguments, Console& console) {
  const std::string& path = arguments.operand(1);
  const SalvageReport report = salvage(arguments.operand(0), path, resources_from(arguments, console));
  for (const std::string& fault : report.faults) console.warn(fault);
  if (report.may_hold_deleted_rows) {
    console.warn("rows that were deleted, replaced or never committed may be among those saved");
  }
  const std::string lost = report.rows_lost ? counted(*report.rows_lost, "row") : "an unknown number";
  print_after_commit(console, fmt::format("saved {} to {}; lost {}", counted(report.rows_saved, "row"),
                                          printable(path), lost));
  explain_writes(arguments, console, report.cost);
}

}  // namespace

Command check_command() {
  return {
      .name = "check",
      .summary = "Verify an index",
      .operands = {"INDEX"},
      .description =
          "Verifies every checksum, order, balance bound and stored summary, and that each page is used once "
          "or free. Exits with 3 at the first fault. Others may read and write meanwhile.",
      .flags = {{"Options", {frozen_flag}}, resource_flags()},
      .examples = {"cities.rf"},
      .run = run_check};
}

Command dump_command() {
  return {.name = "dump",
          .summary = "Write a backup",
          .operands = {"INDEX", "FILE"},
          .description =
              "Writes a compressed backup of one commit, with its schema, layout and ids, while others go on "
              "writing. FILE appears whole or not at all; - is standard output.",
          .flags = {{"Options", {frozen_flag}}, resource_flags()},
          .examples = {"cities.rf cities.backup"},
          .run = run_dump};
}

Command restore_command() {
  return {.name = "restore",
          .summary = "Create an index from a backup",
          .operands = {"FILE", "INDEX"},
          .description = "Creates INDEX from what dump wrote. FILE may be - for standard input.",
          .flags = {{"Options", {explain_writes_flag}}, resource_flags()},
          .examples = {"cities.backup restored.rf"},
          .run = run_restore};
}

Command salvage_command() {
  return {.name = "salvage",
          .summary = "Rescue the readable rows of a damaged index",
          .operands = {"INDEX", "NEW_INDEX"},
          .description =
              "Builds NEW_INDEX from every row of INDEX that is still readable, and says how many are lost. "
              "INDEX is left as it is.",
          .flags = {{"Options", {explain_writes_flag}}, resource_flags()},
          .examples = {"cities.rf rescued.rf"},
          .run = run_salvage};
}

}  // namespace rangefold::cli
