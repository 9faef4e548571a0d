#pragma once

#include <cstdio>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "kernels/word.hpp"
#include "storage/output_file.hpp"

namespace rangefold {

/// A backup is a series of chunks, each a zstd frame after a skippable one that holds its sizes and checksum.
/// So it is an ordinary zstd file, and no damaged byte reaches the decompressor.
class BackupWriter {
 public:
  BackupWriter(const std::filesystem::path& path, const std::filesystem::path& index);

  void write(std::span<const std::byte> chunk);
  void finish() { file_.publish(); }

 private:
  storage::OutputFile file_;
  std::uint64_t chunks_ = 0;
  std::vector<std::byte> compressed_;
};

class BackupReader {
 public:
  explicit BackupReader(const std::filesystem::path& path);

  /// Valid until the next call, and aligned for words.
  [[nodiscard]] std::span<const std::byte> read();
  [[nodiscard]] bool at_end();
  [[noreturn]] void fail(std::string_view fault) const;

 private:
  void read_exactly(std::span<std::byte> into);

  std::string name_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> owned_{nullptr, std::fclose};
  std::FILE* file_ = stdin;
  std::uint64_t chunks_ = 0;
  std::vector<std::byte> compressed_;
  std::vector<Word> chunk_;
};

}  // namespace rangefold
