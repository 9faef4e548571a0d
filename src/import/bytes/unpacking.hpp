#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>

#include "import/bytes/input_file.hpp"

namespace rangefold::import {

/// What one file that the user named may unpack to, with all the archives within it.
class Allowance {
 public:
  /// The file must outlive it.
  explicit Allowance(const InputFile& outermost) : outermost_(outermost) {}

  /// Both throw once the limit is passed.
  void spend_bytes(std::uint64_t size_bytes);
  void spend_member();

 private:
  const InputFile& outermost_;
  std::uint64_t bytes_spent_ = 0;
  std::uint64_t members_spent_ = 0;
};

/// A file's bytes without their compression, under a path that can be opened for reading anywhere in them.
/// Unless they lie so in a file already, they are copied to a temporary one, which lasts as long as this.
class SeekableFile {
 public:
  SeekableFile(InputFile& file, Allowance allowance, const Context& context);

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

 private:
  std::optional<storage::File> copy_;
  std::filesystem::path path_;
};

/// The largest window that a decompressor may keep.
[[nodiscard]] std::size_t max_window_bytes(const Context& context);

}  // namespace rangefold::import
