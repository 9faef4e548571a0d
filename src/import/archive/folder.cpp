#include "import/archive/folder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <set>

#include "cells/characters.hpp"
#include "cells/names.hpp"
#include "import/bytes/limits.hpp"
#include "import/bytes/source.hpp"
#include "rangefold/error.hpp"
#include "storage/directory.hpp"
#include "storage/file.hpp"

namespace rangefold::import {

namespace {

namespace fs = std::filesystem;

class FolderWalk {
 public:
  explicit FolderWalk(const fs::path& root) : root_(root) { visit({}, 0); }

  std::vector<fs::path> files;

 private:
  void visit(const fs::path& relative, int depth) {
    const fs::path folder = root_ / relative;
    if (depth > max_nesting) {
      throw Error(ErrorCode::bad_input, fmt::format("{} has folders within each other past the limit of {}",
                                                    display_name(root_), max_nesting));
    }
    // Links may lead to a folder twice, or round in a circle.
    if (!visited_.insert(storage::real_path(folder)).second) return;
    std::vector<std::string> names = storage::names_in(folder);
    if (std::ranges::count(names, storage::catalog_name) != 0) return;
    std::ranges::sort(names);
    for (const std::string& name : names) {
      if (is_hidden(name)) continue;
      std::error_code ignored;
      const fs::file_status status = fs::status(folder / name, ignored);
      if (fs::is_directory(status)) visit(relative / name, depth + 1);
      // A link that leads nowhere is kept, so that it is refused by name.
      if (fs::is_regular_file(status) || !fs::exists(status)) files.push_back(relative / name);
    }
  }

  const fs::path& root_;
  std::set<fs::path> visited_;
};

/// Undoes Hive's `%2F`. Bytes that are not UTF-8 stay escaped.
std::string unescaped(std::string_view text) {
  std::string plain;
  for (std::string_view rest = text; !rest.empty();) {
    unsigned char byte = 0;
    const bool is_escape = rest.size() >= 3 && rest.front() == '%' &&
                           std::from_chars(&rest[1], rest.data() + 3, byte, 16).ptr == rest.data() + 3;
    plain += is_escape ? static_cast<char>(byte) : rest.front();
    rest.remove_prefix(is_escape ? 3 : 1);
  }
  for (std::string_view rest = plain; !rest.empty(); rest.remove_prefix(first_character(rest).size_bytes)) {
    if (first_character(rest).size_bytes == 0) return printable(text);
  }
  return plain;
}

}  // namespace

std::vector<fs::path> files_below(const fs::path& folder) {
  return FolderWalk(folder).files;
}

bool is_hidden(const fs::path& relative) {
  return std::ranges::any_of(relative, [](const fs::path& part) {
    const std::string_view name = part.native();
    return name != "." && (name.starts_with('.') || name.starts_with('_') || name.starts_with("~$"));
  });
}

bool is_named_as_no_table(const fs::path& relative) {
  static constexpr auto stems =
      std::to_array<std::string_view>({"readme", "license", "licence", "copying", "notice", "changelog",
                                       "citation", "about", "datapackage", "thumbs"});
  static constexpr auto extensions = std::to_array<std::string_view>(
      {".md",   ".rst",  ".pdf",  ".doc", ".docx", ".rtf",   ".htm",    ".html", ".xml",
       ".yml",  ".yaml", ".toml", ".ini", ".crc",  ".md5",   ".sha256", ".png",  ".jpg",
       ".jpeg", ".gif",  ".svg",  ".py",  ".r",    ".ipynb", ".sh",     ".sql"});
  static constexpr auto table_extensions = std::to_array<std::string_view>(
      {".csv", ".tsv", ".jsonl", ".ndjson", ".parquet", ".arrow", ".feather", ".xlsx"});
  const std::string extension = cells::fold_name(relative.extension().native());
  if (std::ranges::count(table_extensions, extension) != 0) return false;
  return std::ranges::count(stems, cells::fold_name(relative.stem().native())) != 0 ||
         std::ranges::count(extensions, extension) != 0;
}

void add_constants(const fs::path& file, bool are_incidental, std::vector<Constant>& constants) {
  for (const fs::path& folder : file.parent_path()) {
    const std::string_view part = folder.native();
    const std::size_t sign = part.find('=');
    if (sign == std::string_view::npos) continue;
    Constant constant{std::string(cells::trim(unescaped(part.substr(0, sign)))),
                      unescaped(part.substr(sign + 1)), are_incidental};
    if (constant.name.empty()) continue;
    cells::require_short_name(constant.name);
    if (constant.value == "__HIVE_DEFAULT_PARTITION__") constant.value.reset();
    std::erase_if(constants, [&](const Constant& outer) { return outer.name == constant.name; });
    constants.push_back(std::move(constant));
  }
}

}  // namespace rangefold::import
