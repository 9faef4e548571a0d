#pragma once

#include <filesystem>
#include <optional>
#include <span>

#include "storage/file.hpp"

namespace rangefold::storage {

/// A file that is written from start to end, and appears at its path whole or not at all. `-` is standard
/// output; that, a pipe or a device is simply written to.
class OutputFile {
 public:
  /// It keeps the rights of a file that it replaces. A new one is for its owner only, unless everyone may
  /// read the index that it is made from.
  OutputFile(const std::filesystem::path& path, const std::filesystem::path& index);
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  void append(std::span<const std::byte> bytes) const { file_->append(bytes); }
  /// Durable on return.
  void publish();

 private:
  std::filesystem::path path_;
  std::filesystem::path hidden_path_;  ///< Empty for a stream, and once published.
  std::optional<File> file_;
};

}  // namespace rangefold::storage
