#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "import/bytes/buffer.hpp"
#include "import/lines/utf8_source.hpp"
#include "rangefold/error.hpp"

namespace rangefold::import {

struct LineFileOptions {
  /// Empty: detected. A byte-order mark overrules it.
  std::string encoding = {};
  std::size_t max_window_bytes = std::size_t{128} << 20;
  /// From LineFile::options_for_rereading. With it, nothing is guessed from the first bytes a second time.
  std::optional<Utf8Mode> settled_mode = {};
};

/// A file of lines, such as CSV or JSON, as UTF-8: decompressed, decoded, and without a byte-order mark.
/// Refuses a binary file.
class LineFile {
 public:
  LineFile(std::unique_ptr<Source> bytes, std::string name, LineFileOptions options);
  LineFile(const LineFile&) = delete;
  LineFile& operator=(const LineFile&) = delete;

  [[nodiscard]] Buffer& buffer() { return *buffer_; }
  [[nodiscard]] const Buffer& buffer() const { return *buffer_; }
  [[nodiscard]] const std::string& name() const { return name_; }
  /// "UTF-16LE" or the like, where the first bytes showed that; otherwise empty.
  [[nodiscard]] std::string_view wide_encoding() const { return wide_encoding_; }
  [[nodiscard]] const EncodingEvidence& evidence() const { return evidence_; }

  /// How to read the file again, by what was read of it so far.
  [[nodiscard]] LineFileOptions options_for_rereading() const;
  /// Throws if what was read so far is in some other encoding that it does not declare.
  void refuse_other_encodings() const;
  /// Throws `error` again; if it is about the input, with the file's name and the line, unless that is 0.
  [[noreturn]] void rethrow(const Error& error, std::uint64_t line = 0) const;

 private:
  std::unique_ptr<Source> decoded(Buffer bytes);

  std::string name_;
  LineFileOptions options_;
  std::string_view wide_encoding_;
  EncodingEvidence evidence_;
  std::optional<Buffer> buffer_;
};

/// "FILE, line N".
[[nodiscard]] std::string place_of(std::string_view file, std::uint64_t line);

}  // namespace rangefold::import
