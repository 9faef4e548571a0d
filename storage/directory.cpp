#include "storage/directory.hpp"

#include <algorithm>
#include <charconv>
#include <optional>
#include <string>
#include <system_error>

#include "storage/failure.hpp"
#include "storage/rights.hpp"

namespace rangefold::storage {
namespace {

constexpr std::string_view page_file_prefix = "pages-";

std::string page_file_name(std::uint64_t generation) {
  return std::string(page_file_prefix) + std::to_string(generation);
}

std::optional<std::uint64_t> generation_named(std::string_view name) {
  if (!name.starts_with(page_file_prefix)) return std::nullopt;
  std::uint64_t generation = 0;
  std::from_chars(name.data() + page_file_prefix.size(), name.data() + name.size(), generation);
  if (name != page_file_name(generation)) return std::nullopt;
  return generation;
}

}  // namespace

std::filesystem::path page_file_path(const std::filesystem::path& directory, std::uint64_t generation) {
  return directory / page_file_name(generation);
}

File open_or_make(const std::filesystem::path& directory, std::string_view name) {
  return open_or_create(directory / name, [&] { return rights_of(directory / catalog_name); });
}

std::filesystem::path index_path(const std::filesystem::path& given) {
  if (given.empty() || given.native().find('\0') != std::string::npos) {
    throw Error(ErrorCode::invalid_argument, "the path of an index cannot be empty or hold a NUL character");
  }
  std::error_code error;
  const auto absolute = std::filesystem::absolute(given, error);
  if (error) throw system_failure("find", given, error.value());
  return absolute.has_filename() ? absolute : absolute.parent_path();
}

DirectoryContents contents_of(const std::filesystem::path& directory) {
  DirectoryContents contents;
  for (const std::string& name : names_in(directory)) {
    const auto path = directory / name;
    const auto generation = generation_named(name);
    const bool is_fixed = name == catalog_name || name == note_name || name == writer_lock_name;
    const bool is_ours =
        generation || is_fixed || name == reader_lock_name || name.starts_with(spill_name_prefix);
    const auto status = is_ours ? status_of(path) : std::nullopt;
    if (!is_ours || (status && status->kind != FileStatus::Kind::regular)) {
      contents.foreign.push_back(path);
      continue;
    }
    contents.own.push_back(path);
    if (generation) contents.generations.push_back(*generation);
    if (is_fixed) ++contents.fixed_files;
  }
  std::ranges::sort(contents.generations);
  return contents;
}

DirectoryContents require_index(const std::filesystem::path& directory) {
  const auto status = status_of(directory);
  if (!status) throw Error(ErrorCode::not_found, "there is no index at " + directory.native());
  if (status->kind != FileStatus::Kind::folder) {
    throw Error(ErrorCode::bad_input, directory.native() +
                                          " is not an index but a file: an index is a directory, made by "
                                          "`rangefold build`");
  }
  // One familiar name proves nothing: any LMDB database has a data.mdb.
  DirectoryContents contents = contents_of(directory);
  const bool has_pages = !contents.generations.empty();
  if (contents.fixed_files >= 2 || (has_pages && (contents.fixed_files == 1 || contents.foreign.empty()))) {
    return contents;
  }
  throw Error(ErrorCode::bad_input, directory.native() + " is not an index: `rangefold build` makes one");
}

void remove_other_generations(const std::filesystem::path& directory, std::uint64_t generation) {
  for (const std::uint64_t found : contents_of(directory).generations) {
    if (found != generation) remove_file(page_file_path(directory, found));
  }
}

}  // namespace rangefold::storage
