#pragma once

#include <cstdint>
#include <filesystem>
#include <string_view>
#include <vector>

#include "storage/file.hpp"

// The names in an index's directory.
namespace rangefold::storage {

inline constexpr std::string_view catalog_name = "data.mdb";
inline constexpr std::string_view reader_lock_name = "lock.mdb";
inline constexpr std::string_view writer_lock_name = "writer.lock";
inline constexpr std::string_view note_name = "last-commit";

[[nodiscard]] std::filesystem::path page_file_path(const std::filesystem::path& directory,
                                                   std::uint64_t generation);

/// Opens a lock file or the note for writing. One that is missing is made with the catalog's rights, so that
/// a visit by another user does not shut the owner out.
[[nodiscard]] File open_or_make(const std::filesystem::path& directory, std::string_view name);

/// Absolute, and without trailing slashes.
[[nodiscard]] std::filesystem::path index_path(const std::filesystem::path& given);

struct DirectoryContents {
  std::vector<std::uint64_t> generations;  ///< Of the page files, ascending.
  unsigned fixed_files = 0;                ///< How many of the catalog, the note and the writer lock.
  std::vector<std::filesystem::path> own;  ///< Every file that rangefold may have made.
  std::vector<std::filesystem::path> foreign;
};
[[nodiscard]] DirectoryContents contents_of(const std::filesystem::path& directory);

/// Throws unless the path holds an index, or enough of one to call it damaged.
DirectoryContents require_index(const std::filesystem::path& directory);

/// Removes the page files that killed rebuilds left. The caller holds the writer lock.
void remove_other_generations(const std::filesystem::path& directory, std::uint64_t generation);

}  // namespace rangefold::storage
