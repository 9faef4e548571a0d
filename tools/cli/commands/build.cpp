#include <fmt/core.h>

#include "cli/commands/commands.hpp"
#include "cli/flags/input.hpp"
#include "cli/flags/layout.hpp"
#include "cli/flags/work.hpp"
#include "cli/output/schema_text.hpp"
#include "cli/output/wording.hpp"
#include "rangefold/detail/import.hpp"

namespace rangefold::cli {
namespace {

constexpr Flag force_flag{"--force", "",
                          "Replace an index at that path, atomically; nothing else is ever replaced"};

/// Follows `headline` with the index's size and what its columns became.
void tell_summary(Console& console, std::string_view headline, const Snapshot& snapshot) {
  const Info info = snapshot.info();
  console.tell(fmt::format("{}, {}", headline, readable_size(info.file_bytes)));
  for (const std::string& line : describe_roles(snapshot.schema(), info)) console.tell(line);
}

void run_build(const Arguments& arguments, Console& console) {
  const std::string& path = arguments.operand(0);
  const BuildOptions options{.layout = layout_from(arguments),
                             .resources = resources_from(arguments, console),
                             .force = arguments.has(force_flag)};
  const ImportReport report =
      build_from_files(path, files_from(arguments, 1), roles_from(arguments), input_from(arguments), options);
  warn_of_skipped_input(console, report);
  tell_summary(console, fmt::format("Built {}: {}", path, rows_read(report)), Index::open(path).read());
  tell_guesses(console, report);
  explain_writes(arguments, console, report.cost);
}

/// The index keeps its schema and layout where the flags are silent.
RebuildOptions rebuild_options(const Arguments& arguments, const Snapshot& snapshot) {
  RebuildOptions options;
  if (names_roles(arguments)) options.schema = schema_with_roles(snapshot, roles_from(arguments));
  options.layout =
      layout_from(arguments, detail::layout_for(snapshot, options.schema.value_or(snapshot.schema())));
  return options;
}

void run_rebuild(const Arguments& arguments, Console& console) {
  const std::string& path = arguments.operand(0);
  const Index index = Index::open(path);
  RebuildOptions options = rebuild_options(arguments, index.read());
  options.resources = resources_from(arguments, console);
  const WriteCost cost = index.rebuild(options);
  const Snapshot rebuilt = index.read();
  tell_summary(console, fmt::format("Rebuilt {}: {}", path, counted(rebuilt.size(), "row")), rebuilt);
  explain_writes(arguments, console, cost);
}

}  // namespace

Command build_command() {
  return {.name = "build",
          .summary = "Create an index from files",
          .operands = {"INDEX", "FILE..."},
          .usual_flags = "--keys COLUMNS [--values COLUMNS]",
          .description =
              "Creates the directory INDEX from CSV in any common dialect or from JSON Lines, plain, gzip or "
              "zstd. FILE may be - for standard input. Every column is stored; types are inferred from the "
              "whole input.",
          .flags = {role_flags(),
                    {"Options", {force_flag, explain_writes_flag}},
                    input_flags(),
                    layout_flags(),
                    resource_flags()},
          .examples = {"cities.rf cities.csv --keys lat,lon --values population",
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
      .flags = {role_flags(), layout_flags(), {"Options", {explain_writes_flag}}, resource_flags()},
      .examples = {"cities.rf", "cities.rf --keys lon,lat --cluster trie"},
      .run = run_rebuild};
}

}  // namespace rangefold::cli
