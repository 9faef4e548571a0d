#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "import/bytes/buffer.hpp"
#include "rangefold/message.hpp"

namespace rangefold::import {

[[nodiscard]] inline std::string name_the_encoding() {
  return "name the encoding with " + mention("encoding") +
         ", such as windows-1250, windows-1251, shift_jis or gbk";
}

/// What the bytes beyond ASCII have said so far about a file that does not declare its encoding.
struct EncodingEvidence {
  std::uint64_t utf8_characters = 0;
  /// Bytes that are not UTF-8, and how many of them came as the third or later of a series of them.
  std::uint64_t stray_bytes = 0;
  std::uint64_t stray_bytes_in_series = 0;
  /// The text around the first of them.
  std::string example;

  [[nodiscard]] bool is_windows_1252() const { return stray_bytes > utf8_characters; }
  /// Western languages put accents among ASCII letters, so whole words of stray bytes are another script.
  [[nodiscard]] bool is_other_script() const {
    return stray_bytes_in_series >= 2 && 5 * stray_bytes_in_series >= stray_bytes;
  }
};

enum class Utf8Mode : std::uint8_t {
  strict,        ///< Bytes that are not UTF-8 are an error.
  lenient,       ///< They are Windows-1252.
  windows_1252,  ///< So is everything, also what happens to be UTF-8.
};

/// Valid UTF-8 from UTF-8 or Windows-1252.
class Utf8Source : public Source {
 public:
  /// `evidence` must outlive it.
  Utf8Source(Buffer bytes, Utf8Mode mode, EncodingEvidence& evidence)
      : bytes_(std::move(bytes)), mode_(mode), evidence_(evidence) {}

  std::size_t read(std::span<char> into) override;
  [[nodiscard]] std::size_t held_bytes() const override { return bytes_.held_bytes(); }

 private:
  std::size_t convert(std::span<char> into, bool is_last_piece);
  [[nodiscard]] bool accepts_stray(char byte) const;
  void note_stray(std::size_t offset);

  Buffer bytes_;
  Utf8Mode mode_;
  EncodingEvidence& evidence_;
  std::size_t series_length_ = 0;
  char previous_stray_ = 0;
};

}  // namespace rangefold::import
