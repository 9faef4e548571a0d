#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "import/bytes/source.hpp"
#include "storage/spill_file.hpp"

namespace rangefold::import {

/// A file that is read more than once. A regular file is opened again; what comes from a pipe is kept, in a
/// spill file once it is more than a block. It must outlive its sources.
class InputFile {
 public:
  /// A missing file is refused at once.
  InputFile(std::filesystem::path path, std::filesystem::path spill_folder);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] bool is_pipe() const { return is_pipe_; }
  /// 0 for a pipe.
  [[nodiscard]] std::uint64_t size_bytes() const { return size_bytes_; }

  /// The first reading. `advanced` gets the size of each piece, and 0 while a pipe is silent; it may throw.
  [[nodiscard]] std::unique_ptr<Source> read(std::function<void(std::size_t)> advanced);
  /// The bytes that the first reading has had, which may be going on still. The last reading of a pipe frees
  /// what it has passed.
  [[nodiscard]] std::unique_ptr<Source> read_again(bool is_last);

 private:
  class FirstReading;
  class FileRereading;
  class PipeRereading;

  void keep(std::string_view piece);

  std::filesystem::path path_;
  std::filesystem::path spill_folder_;
  std::string name_;
  bool is_pipe_ = true;
  std::uint64_t size_bytes_ = 0;
  std::uint64_t bytes_read_ = 0;

  // A pipe's bytes: full blocks, then the tail.
  std::unique_ptr<storage::SpillFile> spill_;
  std::vector<storage::SpillBlock> blocks_;
  std::string tail_;
};

}  // namespace rangefold::import
