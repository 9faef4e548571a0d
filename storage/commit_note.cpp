#include "storage/commit_note.hpp"

#include <span>

#include "storage/checksum.hpp"
#include "storage/directory.hpp"

namespace rangefold::storage {
namespace {

struct StoredNote {
  CommitNote note;
  std::uint64_t checksum = 0;
};
static_assert(sizeof(StoredNote) == 24);

std::uint64_t checksum_of_note(const CommitNote& note) {
  return checksum(std::as_bytes(std::span(&note, 1)));
}

}  // namespace

CommitNote read_note(const std::filesystem::path& directory) {
  const auto file = File::open_if_present(directory / note_name, File::Access::read);
  return file ? read_note(*file) : CommitNote{};
}

CommitNote read_note(const File& file) {
  StoredNote stored;
  if (!file.read(0, std::as_writable_bytes(std::span(&stored, 1)))) return {};
  return stored.checksum == checksum_of_note(stored.note) ? stored.note : CommitNote{};
}

void write_note(const File& file, CommitNote note) {
  const StoredNote stored{note, checksum_of_note(note)};
  file.write(0, std::as_bytes(std::span(&stored, 1)));
}

}  // namespace rangefold::storage
