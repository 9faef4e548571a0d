#include <fmt/format.h>

#include "cli/commands/commands.hpp"
#include "cli/flags/input.hpp"
#include "cli/flags/reading.hpp"
#include "cli/flags/work.hpp"
#include "cli/signals.hpp"
#include "rangefold/import.hpp"
#include "rangefold/line_reader.hpp"

namespace rangefold::cli {
namespace {

constexpr Flag replace_flag{"--replace", "",
                            "A row takes the place of any with the same id, instead of being refused"};
constexpr Flag commit_every_flag{
    "--commit-every", "N",
    "Commit after every N rows, and print 'committed TOTAL' once they are durable; a "
    "failure keeps those commits"};
constexpr Flag ids_flag{"--ids", "FILE",
                        "The ids to delete, one a line (- is standard input); unknown ones are skipped"};
constexpr Flag all_flag{"--all", "", "Delete every row"};

constexpr std::size_t ids_at_a_time = std::size_t{1} << 16;

/// Does the merges that commits have left, with the write lock released. What stops them fails no command.
WriteCost finish_merges(const Index& index, const Resources& resources, Console& console) {
  try {
    return index.merge(resources);
  } catch (const Error& error) {
    console.warn(fmt::format("the change is stored, but a later command must finish merging it: {}",
                             interrupted() ? "interrupted" : console.spelled(error.message())));
    return {};
  }
}

void run_insert(const Arguments& arguments, Console& console) {
  InsertOptions options{.replace = arguments.has(replace_flag),
                        .commit_every = arguments.number(commit_every_flag, 1).value_or(0),
                        .resources = resources_from(arguments, console)};
  options.resources.merges_in_background = options.commit_every > 0;
  if (options.commit_every > 0) {
    die_of_closed_pipe();
    options.committed = [&console](std::uint64_t rows) {
      console.results().line(fmt::format("committed {}", rows));
      console.results().flush();
    };
  }
  const InputOptions input = input_from(arguments);
  const std::string& path = arguments.operand(0);
  const Index index = Index::open(path);
  ImportReport report = insert_from_files(index, files_from(arguments, 1), input, options);
  warn_of_skipped_input(console, report);
  console.tell(fmt::format("Inserted {} into {}", rows_read(report), path));
  tell_guesses(console, report);
  explain_writes(arguments, console, report.cost += finish_merges(index, options.resources, console));
}

void refuse_if_interrupted() {
  if (interrupted()) throw Error(ErrorCode::cancelled, "interrupted");
}

std::uint64_t erase_listed(Transaction& transaction, LineReader& list) {
  std::uint64_t deleted = 0;
  if (transaction.schema().has_text_id()) {
    while (const std::optional<std::string_view> id = list.next_text_id()) {
      refuse_if_interrupted();
      deleted += transaction.erase(*id) ? 1 : 0;
    }
    return deleted;
  }
  std::vector<RowId> ids;
  while (const std::optional<RowId> id = list.next_id()) {
    refuse_if_interrupted();
    ids.push_back(*id);
    if (ids.size() == ids_at_a_time) {
      deleted += transaction.erase(ids);
      ids.clear();
    }
  }
  return deleted + transaction.erase(ids);
}

void run_delete(const Arguments& arguments, Console& console) {
  const std::span<const std::string> conditions = arguments.operands_from(1);
  const int ways = int{!conditions.empty()} + int{arguments.has(ids_flag)} + int{arguments.has(all_flag)};
  if (ways != 1) throw usage_error("say what to delete in one way: conditions, --ids FILE or --all");

  // Mistakes show before any wait for another writer.
  const Index index = Index::open(arguments.operand(0));
  const Box box = box_from(arguments, index.read().box(), conditions);
  tell_hints(console, index.read(), box);
  Resources resources = resources_from(arguments, console);
  resources.merges_in_background = false;
  std::optional<LineReader> list;
  if (const auto file = arguments.text(ids_flag)) list.emplace(*file, "", resources.progress);

  Transaction transaction = index.write(resources);
  const std::uint64_t deleted = list ? erase_listed(transaction, *list) : transaction.erase(box);
  refuse_if_interrupted();  // Ctrl-C may have cut the list short.
  WriteCost cost = transaction.commit();
  print_after_commit(console, std::to_string(deleted));
  explain_writes(arguments, console, cost += finish_merges(index, resources, console));
}

}  // namespace

Command insert_command() {
  return {.name = "insert",
          .summary = "Add or replace rows",
          .operands = {"INDEX", "FILE..."},
          .description =
              "Adds the rows of the files in one transaction: all of them or none. Columns are matched by "
              "name, or "
              "by position in a file without a header. FILE may be - for standard input.",
          .flags = {{"Options", {replace_flag, commit_every_flag, explain_writes_flag}},
                    input_flags(),
                    resource_flags()},
          .examples = {"cities.rf more.csv", "cities.rf - --commit-every 1000 < more.csv"},
          .run = run_insert};
}

Command delete_command() {
  return {.name = "delete",
          .summary = "Delete rows by box or by id",
          .operands = {"INDEX", "[CONDITION...]"},
          .usual_flags = "[--ids FILE] [--all]",
          .description =
              "Deletes rows in one transaction, and prints how many. Later inserts reuse the space; rebuild "
              "gives "
              "it back to the file system.",
          .flags = {{"Options", {ids_flag, all_flag, zone_flag, relation_flag, explain_writes_flag}},
                    resource_flags()},
          .examples = {"cities.rf 'lat<-50'", "cities.rf --ids ids.txt"},
          .run = run_delete};
}

}  // namespace rangefold::cli
