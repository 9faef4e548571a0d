#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "import/bytes/source.hpp"
#include "import/input.hpp"
#include "storage/file.hpp"
#include "storage/spill_file.hpp"

namespace rangefold::import {

/// Some bytes of a temporary file.
struct Slice {
  std::shared_ptr<const storage::File> file;
  std::uint64_t offset = 0;
  std::uint64_t size_bytes = 0;

  [[nodiscard]] std::unique_ptr<Source> read() const;
};

/// Bytes that can be read more than once. A regular file is opened again; what comes from a pipe is kept, in
/// a spill file once it is more than a block. It must outlive its sources.
class InputFile {
 public:
  /// A missing file is refused at once.
  InputFile(std::filesystem::path path, const Context& context);
  /// What was unpacked from an archive.
  InputFile(Slice slice, std::string name, const Context& context);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] bool is_pipe() const { return is_pipe_; }
  /// Of a pipe, what has come so far.
  [[nodiscard]] std::uint64_t size_bytes() const { return std::max(size_bytes_, bytes_seen_); }
  /// Empty unless it is a regular file of its own.
  [[nodiscard]] std::filesystem::path regular_path() const {
    return is_pipe_ ? std::filesystem::path() : path_;
  }

  /// From the start. Once a reading has met the end, all stop there, so that what is appended later is left
  /// out. The last reading of a pipe frees what it has passed.
  [[nodiscard]] std::unique_ptr<Source> read(bool is_last = false);

 private:
  class Reading;

  /// Takes the next bytes from the pipe, and keeps them.
  std::size_t read_pipe(std::span<char> into);

  const Context& context_;
  std::filesystem::path path_;
  std::optional<Slice> slice_;
  std::string name_;
  bool is_pipe_ = false;
  std::uint64_t size_bytes_ = 0;
  std::uint64_t bytes_seen_ = 0;
  bool has_ended_ = false;

  // A pipe, and its bytes so far: full blocks, then the tail.
  std::unique_ptr<Source> pipe_;
  std::unique_ptr<storage::SpillFile> spill_;
  std::vector<storage::SpillBlock> blocks_;
  std::string tail_;
};

}  // namespace rangefold::import
