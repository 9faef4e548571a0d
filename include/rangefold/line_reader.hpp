#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "rangefold/cell.hpp"
#include "rangefold/options.hpp"

namespace rangefold {

/// The lines of a file of conditions or ids, in UTF-8, whatever its encoding, line ends and compression.
class LineReader {
 public:
  /// `progress` is called while a pipe or terminal has nothing to read, and can cancel the wait.
  explicit LineReader(const std::filesystem::path& file, const std::string& encoding = {},
                      const ProgressCallback& progress = {});
  LineReader(LineReader&&) noexcept;
  LineReader& operator=(LineReader&&) noexcept;
  ~LineReader();

  /// The next line without its surrounding spaces, valid until the next call; nothing at the end. Blank lines
  /// and lines that start with `#` are passed over.
  [[nodiscard]] std::optional<std::string_view> next();
  /// As next(), but nothing also where it would have to wait for a pipe or terminal. That is the time to send
  /// the answers so far.
  [[nodiscard]] std::optional<std::string_view> next_at_hand();
  /// The next line as an id. A column name on the first line is passed over, and so are quotes.
  [[nodiscard]] std::optional<RowId> next_id();
  /// The next line that is not blank, exactly as it is: a text id may start with `#` or a space.
  [[nodiscard]] std::optional<std::string_view> next_text_id();
  /// "FILE, line N" of the line that was read last, for messages.
  [[nodiscard]] std::string place() const { return place(line_number()); }
  [[nodiscard]] std::uint64_t line_number() const;
  /// The same for an earlier line. Safe while another thread reads on.
  [[nodiscard]] std::string place(std::uint64_t line_number) const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace rangefold
