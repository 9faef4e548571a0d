#pragma once

#include <cstddef>
#include <exception>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "cli/output/terminal.hpp"

namespace rangefold::cli {

/// Whoever read the output has stopped. Not a failure, and so not an Error.
struct ClosedPipe : std::exception {};

/// Buffered writing to a descriptor that it does not own, or to a function. Nothing is flushed on
/// destruction, where a failure could not be reported.
class Output {
 public:
  /// `name` is for messages.
  Output(int descriptor, std::string name, std::optional<Terminal> terminal);
  /// Takes what is flushed, or throws.
  using Sink = std::function<void(std::string_view)>;
  explicit Output(Sink sink) : sink_(std::move(sink)) {}

  [[nodiscard]] const std::optional<Terminal>& terminal() const { return terminal_; }

  /// Append to this, and call flush_if_full() after each whole line or row.
  [[nodiscard]] std::string& buffer() { return buffer_; }
  void flush_if_full() {
    if (buffer_.size() >= flush_size_bytes) flush();
  }
  void write(std::string_view text);
  void line(std::string_view text);
  /// Throws ClosedPipe or ErrorCode::io, and then has dropped what was buffered.
  void flush();

 private:
  /// What a Linux pipe holds.
  static constexpr std::size_t flush_size_bytes = std::size_t{64} << 10;

  Sink sink_;
  std::optional<Terminal> terminal_;
  std::string buffer_;
};

/// Creates or replaces a file. A regular file that could not be written whole is removed.
void write_file(const std::filesystem::path& path, std::string_view content);

}  // namespace rangefold::cli
