#pragma once

#include <cstdint>
#include <filesystem>

#include "storage/file.hpp"

namespace rangefold::storage {

/// Evidence, kept outside LMDB, of a commit that was durable: one flipped bit can make LMDB fall back to the
/// commit before, and say nothing. It is never synced, so it may lag behind the catalog, but cannot lead it.
struct CommitNote {
  std::uint64_t commit = 0;
  std::uint64_t generation = 0;
};

/// All zero if the note is absent or torn. Read it before the catalog, or it may tell of a later commit.
[[nodiscard]] CommitNote read_note(const std::filesystem::path& directory);
[[nodiscard]] CommitNote read_note(const File& file);
void write_note(const File& file, CommitNote note);

}  // namespace rangefold::storage
