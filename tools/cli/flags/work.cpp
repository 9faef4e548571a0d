#include "cli/flags/work.hpp"

#include <fmt/format.h>

#include "cli/output/wording.hpp"
#include "cli/signals.hpp"
#include "rangefold/text.hpp"

namespace rangefold::cli {
namespace {

constexpr Flag memory_flag{"--memory", "SIZE",
                           "Most memory to use, such as 64M or 2G (default 1G, at least 32M)"};
constexpr Flag temp_flag{"--temp", "DIR", "Where temporary files go (default: beside the index)"};

}  // namespace

FlagGroup resource_flags() {
  return {"Resources", {memory_flag, threads_flag, temp_flag}};
}

FlagGroup resource_flags_without_index() {
  constexpr Flag system_temp_flag{temp_flag.name, temp_flag.value,
                                  "Where temporary files go (default: the system's folder for them)"};
  return {"Resources", {memory_flag, threads_flag, system_temp_flag}};
}

FlagGroup resource_flags_of_reads() {
  constexpr Flag one_thread_flag{threads_flag.name, threads_flag.value,
                                 "Threads to use (default 1; 0 is every core)"};
  return {"Resources", {memory_flag, one_thread_flag, temp_flag}};
}

Resources resources_from(const Arguments& arguments, Console& console) {
  Resources resources;
  if (const auto size = arguments.text(memory_flag)) {
    resources.memory_bytes = parse_size(*size);
    if (resources.memory_bytes < min_memory_bytes) {
      throw usage_error(
          fmt::format("--memory must be at least {}M, not {}", min_memory_bytes >> 20, excerpt(*size)));
    }
  }
  resources.threads = static_cast<unsigned>(arguments.number(threads_flag, 0, max_threads).value_or(0));
  resources.temp = arguments.text(temp_flag).value_or("");
  // Otherwise a misspelt folder would show only at the first spill, far into the work.
  std::error_code ignored;
  if (!resources.temp.empty() && !is_directory(resources.temp, ignored)) {
    throw Error(ErrorCode::not_found, fmt::format("--temp {} is not a folder", resources.temp.string()));
  }

  catch_interrupts();
  resources.progress = [&console](const Progress& progress) {
    console.show(progress);
    return !interrupted();
  };
  return resources;
}

void explain_writes(const Arguments& arguments, Console& console, const WriteCost& cost) {
  if (!arguments.has(explain_writes_flag)) return;
  console.tell(fmt::format("wrote {} ({} reused), rebuilt {} of {}, merged {}",
                           counted(cost.pages_written, "page"), grouped(cost.pages_reused),
                           counted(cost.subtrees_rebuilt, "subtree"), counted(cost.rows_rebuilt, "row"),
                           counted(cost.runs_merged, "run")));
}

void print_after_commit(Console& console, std::string_view line) {
  try {
    console.results().line(line);
    console.results().flush();
  } catch (const Error& error) {
    console.warn(fmt::format("the change is stored, but {}", error.what()));
  }
}

}  // namespace rangefold::cli
