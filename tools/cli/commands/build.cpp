#include <fmt/format.h>

#include "cli/commands/commands.hpp"
#include "cli/flags/input.hpp"
#include "cli/flags/layout.hpp"
#include "cli/flags/work.hpp"
#include "cli/output/schema_text.hpp"
#include "cli/output/wording.hpp"
#include "rangefold/import.hpp"

namespace rangefold::cli {
namespace {

constexpr Flag force_flag{"--force", "",
                          "Replace an index at that path, atomically; nothing else is ever replaced"};

constexpr Flag others_flag{"--columns", "LIST",
                           "Of the columns without a role, keep just these; '' keeps none (default: all)"};

/// Follows `headline` with the index's size and what its columns became.
void tell_summary(Console& console, std::string_view headline, const Snapshot& snapshot) {
  const Info info = snapshot.info();
  console.tell(fmt::format("{}, {}", headline, readable_size(info.file_bytes)));
  for (const std::string& line : describe_roles(snapshot.schema(), info)) console.tell(line);
}

void run_build(const Arguments& arguments, Console& console) {
  const std::string& path = arguments.operand(0);
  const BuildOptions options{.layout = layout_from(arguments).applied_to(),
                             .resources = resources_from(arguments, console),
                             .force = arguments.has(force_flag)};
  Roles roles = roles_from(arguments);
  if (arguments.has(others_flag)) roles.others = arguments.all(others_flag);
  const ImportReport report =
      build_from(path, {files_from(arguments, 1)}, roles, input_from(arguments), options);
  warn_of_skipped_input(console, report);
  tell_summary(console, fmt::format("Built {}: {}", path, rows_read(report)), Index::open(path).read());
  tell_guesses(console, report);
  explain_writes(arguments, console, report.cost);
}

void run_rebuild(const Arguments& arguments, Console& console) {
  const std::string& path = arguments.operand(0);
  const Index index = Index::open(path);
  const ImportReport report = rebuild_with(index, roles_from(arguments), input_from(arguments),
                                           layout_from(arguments), resources_from(arguments, console));
  warn_of_skipped_input(console, report);
  tell_summary(console, fmt::format("Rebuilt {}: {}", path, rows_read(report)), index.read());
  tell_guesses(console, report);
  explain_writes(arguments, console, report.cost);
}

}  // namespace

Command build_command() {
  return {.name = "build",
          .summary = "Create an index from files",
          .operands = {"INDEX", "FILE..."},
          .usual_flags = "[--keys COLUMNS] [--values COLUMNS]",
          .description =
              "Creates the directory INDEX from CSV in any common dialect, JSON Lines, Parquet, Arrow or "
              ".xlsx, packed or not. FILE may be a folder, or - for standard input. Every column is stored; "
              "types are inferred from the "
              "whole input. Without --keys and --boxes, the roles are chosen from the data and printed.",
          .flags = {role_flags(),
                    {"Options", {others_flag, force_flag, explain_writes_flag}},
                    input_flags(),
                    layout_flags(),
                    resource_flags()},
          .examples = {"chosen.rf cities.csv", "cities.rf cities.csv --keys lat,lon --values population",
                       "areas.rf areas.csv --boxes x=west..east,y=south..north"},
          .run = run_build};
}

Command rebuild_command() {
  return {
      .name = "rebuild",
      .summary = "Compact an index, or change its keys, types or layout",
      .operands = {"INDEX"},
      .description =
          "Rewrites the index from its rows, in place and atomically, and gives free space back to the file "
          "system. What no flag names stays as it is; --values none and the like clear a role. Readers "
          "finish undisturbed, and writers wait.",
      .flags = {role_flags(),
                stored_input_flags(),
                layout_flags(),
                {"Options", {explain_writes_flag}},
                resource_flags()},
      .examples = {"cities.rf", "cities.rf --keys lon,lat --cluster trie"},
      .run = run_rebuild};
}

}  // namespace rangefold::cli
