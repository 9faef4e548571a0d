#pragma once

#include <cstddef>
#include <exception>
#include <memory>
#include <string_view>
#include <vector>

#include "import/bytes/limits.hpp"
#include "import/bytes/source.hpp"

namespace rangefold::import {

/// The bytes of a source that have been read and not yet consumed, in one piece. It grows to hold one row.
///
/// Offsets count from the first such byte, so they survive extend(); pointers do not.
class Buffer {
 public:
  /// This many line feeds follow the bytes, so that a scan by blocks needs no other test for the end.
  static constexpr std::size_t padding_bytes = 16;

  explicit Buffer(std::unique_ptr<Source> source);

  [[nodiscard]] char* data() { return storage_.data() + begin_; }
  [[nodiscard]] std::size_t size() const { return end_ - begin_; }
  [[nodiscard]] std::string_view view() const { return {storage_.data() + begin_, size()}; }
  [[nodiscard]] char operator[](std::size_t offset) const { return storage_[begin_ + offset]; }
  /// The bytes stay where they are until the next extend().
  void consume(std::size_t size_bytes) { begin_ += size_bytes; }

  /// Reads more, or returns false at the end. A full buffer is an error. Once failed, it always fails.
  bool extend();
  /// Whether there is a byte at `offset`, which is at most size(). Reads only if it has to.
  bool has(std::size_t offset) { return offset < size() || extend(); }
  [[nodiscard]] bool is_full() const { return size() > max_row_bytes; }

  /// The first bytes, to recognise a format by. It waits for no more than a line, since a pipe may be slow.
  [[nodiscard]] std::string_view head();

  [[nodiscard]] std::size_t held_bytes() const { return storage_.size() + source_->held_bytes(); }

 private:
  void make_room();

  std::unique_ptr<Source> source_;
  std::vector<char> storage_;
  std::size_t begin_ = 0;
  std::size_t end_ = 0;
  bool is_at_end_ = false;
  std::exception_ptr failure_;
};

}  // namespace rangefold::import
