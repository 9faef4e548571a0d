// The input is a list of small changes to a sound backup: to its chunks before they are compressed, or to the
// file's own bytes. Whatever restores must pass `check`.
#include <cstring>

#include "offline/backup_file.hpp"
#include "tests/fuzz/sample_index.hpp"
#include "tests/support/scratch.hpp"

namespace rangefold::testing {
namespace {

using Chunks = std::vector<std::vector<std::byte>>;

struct Edit {
  std::uint16_t place;
  std::uint8_t target;
  std::byte mask;
};

Chunks sound_chunks(const Scratch& folder) {
  const Index index = sample_index(folder / "t.rf", 5);
  index.read().dump(folder / "sound.zst");
  Chunks chunks;
  for (BackupReader backup(folder / "sound.zst"); !backup.at_end();) {
    const std::span<const std::byte> chunk = backup.read();
    chunks.emplace_back(chunk.begin(), chunk.end());
  }
  return chunks;
}

void try_edits(std::span<const Edit> edits) {
  static const Scratch folder(memory_folder());
  static const Chunks sound = sound_chunks(folder);
  const std::filesystem::path path = folder / "edited.zst";
  const auto is_on_file = [](const Edit& edit) { return edit.target >= 240; };

  Chunks chunks = sound;
  for (const Edit& edit : edits) {
    std::vector<std::byte>& chunk = chunks[edit.target % chunks.size()];
    if (!is_on_file(edit)) chunk[edit.place % chunk.size()] ^= edit.mask;
  }
  std::filesystem::remove(path);
  BackupWriter backup(path, {});
  for (const auto& chunk : chunks) backup.write(chunk);
  backup.finish();
  const storage::File file(path, storage::File::Access::write);
  for (const Edit& edit : edits) {
    if (is_on_file(edit)) file.write(edit.place % file.status().size_bytes, std::array{edit.mask});
  }

  std::optional<Index> restored;
  attempt([&] { restored = restore(path, folder / "restored.rf", {.threads = 1}); });
  if (restored) restored->read().check({.threads = 1});
  restored.reset();
  std::filesystem::remove_all(folder / "restored.rf");
}

}  // namespace
}  // namespace rangefold::testing

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  std::vector<rangefold::testing::Edit> edits(size / sizeof(rangefold::testing::Edit));
  if (edits.empty()) return 0;
  std::memcpy(edits.data(), data, std::span(edits).size_bytes());
  rangefold::testing::try_edits(edits);
  return 0;
}
