#pragma once

#include <algorithm>
#include <cstddef>
#include <filesystem>
#include <functional>
#include <span>
#include <string>
#include <string_view>

namespace rangefold::import {

/// A stream of bytes. One that fails hands over every sound byte first, so that a message can name the line.
/// Its messages do not name the file; whoever reads lines from it adds that.
class Source {
 public:
  Source() = default;
  Source(const Source&) = delete;
  Source& operator=(const Source&) = delete;
  virtual ~Source() = default;

  /// Waits for one byte, not for a full buffer. Returns 0 at the end. `into` holds at least 16 bytes.
  virtual std::size_t read(std::span<char> into) = 0;
  /// The memory that it and the sources behind it hold.
  [[nodiscard]] virtual std::size_t held_bytes() const { return 0; }
};

/// Borrowed bytes.
class MemorySource : public Source {
 public:
  explicit MemorySource(std::string_view bytes) : rest_(bytes) {}

  std::size_t read(std::span<char> into) override {
    const std::size_t size = rest_.copy(into.data(), into.size());
    rest_.remove_prefix(size);
    return size;
  }

 private:
  std::string_view rest_;
};

/// A file, a pipe, or for `-` standard input.
class FileSource : public Source {
 public:
  /// `waiting` is called a few times a second while a pipe is silent, and may throw to give up.
  explicit FileSource(const std::filesystem::path& path, std::function<void()> waiting = {});
  ~FileSource() override;

  std::size_t read(std::span<char> into) override;
  /// Whether read() would return at once.
  [[nodiscard]] bool is_ready() const { return is_ready_within(0); }

 private:
  [[nodiscard]] bool is_ready_within(int milliseconds) const;

  int descriptor_;
  std::function<void()> waiting_;
};

/// What messages call the file.
[[nodiscard]] std::string display_name(const std::filesystem::path& path);

}  // namespace rangefold::import
