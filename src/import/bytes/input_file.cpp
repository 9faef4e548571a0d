#include "import/bytes/input_file.hpp"

#include <algorithm>
#include <optional>
#include <span>

namespace rangefold::import {
namespace {

constexpr std::size_t pipe_block_bytes = std::size_t{256} << 10;

}  // namespace

class InputFile::FirstReading : public Source {
 public:
  FirstReading(InputFile& file, std::function<void(std::size_t)> advanced)
      : file_(file), advanced_(std::move(advanced)), source_(file.path_, [this] { advanced_(0); }) {}

  std::size_t read(std::span<char> into) override {
    const std::size_t size = source_.read(into);
    file_.bytes_read_ += size;
    if (file_.is_pipe_) file_.keep({into.data(), size});
    advanced_(size);
    return size;
  }

 private:
  InputFile& file_;
  std::function<void(std::size_t)> advanced_;
  FileSource source_;
};

/// Stops where the first reading did, so that rows which were appended since are left out.
class InputFile::FileRereading : public Source {
 public:
  explicit FileRereading(const InputFile& file) : file_(file), source_(file.path_) {}

  std::size_t read(std::span<char> into) override {
    const std::size_t size =
        source_.read(into.first(std::min<std::uint64_t>(into.size(), file_.bytes_read_ - offset_)));
    offset_ += size;
    return size;
  }

 private:
  const InputFile& file_;
  FileSource source_;
  std::uint64_t offset_ = 0;
};

class InputFile::PipeRereading : public Source {
 public:
  PipeRereading(InputFile& file, bool is_last) : file_(file), is_last_(is_last) {}

  std::size_t read(std::span<char> into) override {
    const std::size_t size =
        bytes_of(offset_ / pipe_block_bytes).copy(into.data(), into.size(), offset_ % pipe_block_bytes);
    offset_ += size;
    return size;
  }

 private:
  std::string_view bytes_of(std::size_t block) {
    if (block == file_.blocks_.size()) return file_.tail_;
    if (loaded_block_ != block) {
      bytes_.resize(pipe_block_bytes);
      file_.spill_->read(file_.blocks_[block], std::as_writable_bytes(std::span(bytes_)));
      if (is_last_) file_.spill_->release(file_.blocks_[block]);
      loaded_block_ = block;
    }
    return bytes_;
  }

  InputFile& file_;
  bool is_last_;
  std::uint64_t offset_ = 0;
  std::optional<std::size_t> loaded_block_;
  std::string bytes_;
};

InputFile::InputFile(std::filesystem::path path, std::filesystem::path spill_folder)
    : path_(std::move(path)), spill_folder_(std::move(spill_folder)), name_(display_name(path_)) {
  if (path_ == "-") return;
  std::error_code ignored;
  const std::filesystem::file_status status = std::filesystem::status(path_, ignored);
  // Opening a named pipe just to try it would hang up on its writer.
  if (std::filesystem::is_fifo(status)) return;
  const FileSource trial(path_);
  is_pipe_ = !std::filesystem::is_regular_file(status);
  if (!is_pipe_) size_bytes_ = std::filesystem::file_size(path_, ignored);
}

std::unique_ptr<Source> InputFile::read(std::function<void(std::size_t)> advanced) {
  return std::make_unique<FirstReading>(*this, std::move(advanced));
}

std::unique_ptr<Source> InputFile::read_again(bool is_last) {
  if (is_pipe_) return std::make_unique<PipeRereading>(*this, is_last);
  return std::make_unique<FileRereading>(*this);
}

void InputFile::keep(std::string_view piece) {
  while (!piece.empty()) {
    const std::string_view fitting = piece.substr(0, pipe_block_bytes - tail_.size());
    tail_ += fitting;
    piece.remove_prefix(fitting.size());
    if (tail_.size() < pipe_block_bytes) continue;
    if (!spill_) spill_ = std::make_unique<storage::SpillFile>(spill_folder_);
    blocks_.push_back(spill_->write(std::as_bytes(std::span(tail_))));
    tail_.clear();
  }
}

}  // namespace rangefold::import
