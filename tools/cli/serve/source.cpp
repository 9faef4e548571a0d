#include "cli/serve/source.hpp"

#include <fmt/format.h>

#include <cerrno>
#include <cstdlib>

#include "cli/flags/input.hpp"
#include "cli/flags/reading.hpp"

namespace rangefold::cli::serve {
namespace {

/// Nothing if the path may hold data instead.
std::optional<Index> open_if_index(const std::string& path, const OpenOptions& options) {
  std::error_code ignored;
  if (!std::filesystem::is_directory(path, ignored)) return std::nullopt;
  try {
    return Index::open(path, options);
  } catch (const Error& error) {
    if (error.code() != ErrorCode::bad_input) throw;
    return std::nullopt;
  }
}

void refuse_flags_of_a_build(const Arguments& arguments) {
  for (const FlagGroup& group : {role_flags(), input_flags()}) {
    for (const Flag& flag : group.flags) {
      if (!arguments.has(flag)) continue;
      throw usage_error(
          fmt::format("{} is for a data file, and {} is an index", flag.name, excerpt(arguments.operand(0))));
    }
  }
}

std::string last_name_in(const std::filesystem::path& path) {
  if (path == "-") return "standard input";
  const std::filesystem::path whole = absolute(path).lexically_normal();
  return (whole.has_filename() ? whole : whole.parent_path()).filename();
}

}  // namespace

Source::TemporaryFolder::TemporaryFolder(const std::filesystem::path& parent) {
  std::string name = parent / "rangefold-serve-XXXXXX";
  if (parent.empty() || mkdtemp(name.data()) == nullptr) {
    const std::error_code failure(parent.empty() ? ENOENT : errno, std::generic_category());
    throw Error(ErrorCode::io, fmt::format("cannot create a temporary folder: {}; choose a place with --temp",
                                           failure.message()));
  }
  path = name;
}

Source::TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  remove_all(path, ignored);
}

Source::Source(const Arguments& arguments, const Resources& resources, Console& console)
    : is_frozen_(arguments.has(frozen_flag)),
      path_(arguments.operand(0)),
      index_(open_if_index(path_, {.frozen = is_frozen_})) {
  index_ ? refuse_flags_of_a_build(arguments) : build(arguments, resources, console);
  name_ = last_name_in(arguments.operand(0));
}

void Source::build(const Arguments& arguments, const Resources& resources, Console& console) {
  is_frozen_ = false;
  path_ = folder_.emplace(resources.temp).path / "index.rf";
  const ImportReport report = build_from(path_, {files_from(arguments, 0)}, roles_from(arguments),
                                         input_from(arguments), {.resources = resources});
  warn_of_skipped_input(console, report);
  console.tell(fmt::format("Built a temporary index: {}", rows_read(report)));
  tell_guesses(console, report);
  index_ = Index::open(path_);
}

}  // namespace rangefold::cli::serve
