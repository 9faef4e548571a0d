#include "import/bytes/input_file.hpp"

#include <algorithm>

#include "rangefold/error.hpp"

namespace rangefold::import {

namespace {

constexpr std::size_t pipe_block_bytes = std::size_t{256} << 10;

class SliceSource : public Source {
 public:
  explicit SliceSource(Slice slice) : rest_(std::move(slice)) {}

  std::size_t read(std::span<char> into) override {
    into = into.first(std::min<std::uint64_t>(into.size(), rest_.size_bytes));
    if (!into.empty() && !rest_.file->read(rest_.offset, std::as_writable_bytes(into)))
      throw Error(ErrorCode::io, "a temporary file was cut short");
    rest_.offset += into.size();
    rest_.size_bytes -= into.size();
    return into.size();
  }

 private:
  Slice rest_;
};

}  // namespace

std::unique_ptr<Source> Slice::read() const {
  return std::make_unique<SliceSource>(*this);
}

class InputFile::Reading : public Source {
 public:
  Reading(InputFile& file, bool is_last) : file_(file), is_last_(is_last) {
    if (file.slice_) {
      own_ = file.slice_->read();
    } else if (!file.is_pipe_) {
      own_ = std::make_unique<FileSource>(file.path_);
    }
  }

  std::size_t read(std::span<char> into) override {
    if (file_.has_ended_)
      into = into.first(std::min<std::uint64_t>(into.size(), file_.bytes_seen_ - offset_));
    if (into.empty()) return 0;
    const std::size_t size = own_                          ? own_->read(into)
                             : offset_ < file_.bytes_seen_ ? read_kept(into)
                                                           : file_.read_pipe(into);
    offset_ += size;
    file_.has_ended_ = file_.has_ended_ || size == 0;
    if (offset_ > file_.bytes_seen_) {
      const std::uint64_t seen = std::exchange(file_.bytes_seen_, offset_);
      file_.context_.advanced(file_.slice_ ? 0 : offset_ - seen);
    }
    return size;
  }

 private:
  std::size_t read_kept(std::span<char> into) {
    const std::size_t block = offset_ / pipe_block_bytes;
    if (block < file_.blocks_.size() && loaded_block_ != block) {
      bytes_.resize(pipe_block_bytes);
      file_.spill_->read(file_.blocks_[block], std::as_writable_bytes(std::span(bytes_)));
      if (is_last_) file_.spill_->release(file_.blocks_[block]);
      loaded_block_ = block;
    }
    const std::string& kept = block < file_.blocks_.size() ? bytes_ : file_.tail_;
    return kept.copy(into.data(), into.size(), offset_ % pipe_block_bytes);
  }

  InputFile& file_;
  bool is_last_;
  /// Null for a pipe.
  std::unique_ptr<Source> own_;
  std::uint64_t offset_ = 0;
  std::optional<std::size_t> loaded_block_;
  std::string bytes_;
};

InputFile::InputFile(std::filesystem::path path, const Context& context)
    : context_(context), path_(std::move(path)), name_(display_name(path_)), is_pipe_(true) {
  if (path_ == "-") return;
  std::error_code ignored;
  const std::filesystem::file_status status = std::filesystem::status(path_, ignored);
  // Opening a named pipe just to try it would hang up on its writer.
  if (std::filesystem::is_fifo(status)) return;
  const FileSource trial(path_);
  is_pipe_ = !std::filesystem::is_regular_file(status);
  if (!is_pipe_) size_bytes_ = std::filesystem::file_size(path_, ignored);
}

InputFile::InputFile(Slice slice, std::string name, const Context& context)
    : context_(context), slice_(std::move(slice)), name_(std::move(name)), size_bytes_(slice_->size_bytes) {}

std::unique_ptr<Source> InputFile::read(bool is_last) {
  return std::make_unique<Reading>(*this, is_last);
}

std::size_t InputFile::read_pipe(std::span<char> into) {
  if (!pipe_) pipe_ = std::make_unique<FileSource>(path_, [this] { context_.advanced(0); });
  const std::size_t size = pipe_->read(into);
  for (std::string_view piece(into.data(), size); !piece.empty();) {
    const std::string_view fitting = piece.substr(0, pipe_block_bytes - tail_.size());
    tail_ += fitting;
    piece.remove_prefix(fitting.size());
    if (tail_.size() < pipe_block_bytes) continue;
    if (!spill_) spill_ = std::make_unique<storage::SpillFile>(context_.spill_folder);
    blocks_.push_back(spill_->write(std::as_bytes(std::span(tail_))));
    tail_.clear();
  }
  return size;
}

}  // namespace rangefold::import
