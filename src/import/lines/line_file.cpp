#include "import/lines/line_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "cells/characters.hpp"
#include "import/bytes/decompress.hpp"
#include "import/bytes/signatures.hpp"
#include "import/input.hpp"
#include "import/lines/iconv_source.hpp"
#include "rangefold/text.hpp"

namespace rangefold::import {
namespace {

using namespace std::string_view_literals;

struct Mark {
  std::string_view bytes;
  std::string_view encoding;
};

// UTF-32LE comes first, because its mark starts with that of UTF-16LE.
constexpr std::array wide_marks = {Mark{"\xFF\xFE\0\0"sv, "UTF-32LE"}, Mark{"\0\0\xFE\xFF"sv, "UTF-32BE"},
                                   Mark{"\xFF\xFE", "UTF-16LE"}, Mark{"\xFE\xFF", "UTF-16BE"}};

/// Digits and separators are ASCII, so in UTF-16 one byte of very many pairs is zero, and always the same
/// one.
std::string_view unmarked_utf16(std::string_view head) {
  std::size_t little_endian = 0;
  std::size_t big_endian = 0;
  for (std::size_t i = 0; i + 1 < head.size(); i += 2) {
    if (head[i] != 0 && head[i + 1] == 0) ++little_endian;
    if (head[i] == 0 && head[i + 1] != 0) ++big_endian;
  }
  const auto prevails = [&](std::size_t pairs, std::size_t others) {
    return pairs * 5 > head.size() && pairs > 10 * others;
  };
  if (prevails(little_endian, big_endian)) return "UTF-16LE";
  return prevails(big_endian, little_endian) ? "UTF-16BE" : "";
}

}  // namespace

LineFile::LineFile(std::unique_ptr<Source> bytes, std::string name, LineFileOptions options)
    : name_(std::move(name)), options_(std::move(options)) {
  try {
    Buffer plain = decompressed(Buffer(std::move(bytes)), options_.max_window_bytes);
    if (!options_.settled_mode) refuse_known_formats(plain.head());
    buffer_.emplace(decoded(std::move(plain)));
    if (!options_.settled_mode && !wide_encoding_.empty()) refuse_binary(buffer_->head());
  } catch (const Error& error) {
    rethrow(error);
  }
}

std::unique_ptr<Source> LineFile::decoded(Buffer bytes) {
  const std::string_view head = bytes.head();
  const auto mark =
      std::ranges::find_if(wide_marks, [&](const Mark& one) { return head.starts_with(one.bytes); });
  const bool is_declared_utf8 = bare_encoding_name(options_.encoding).starts_with("utf8");
  if (mark != wide_marks.end()) {
    bytes.consume(mark->bytes.size());
    wide_encoding_ = mark->encoding;
  } else if (head.starts_with(cells::byte_order_mark)) {
    bytes.consume(cells::byte_order_mark.size());
  } else if (!options_.encoding.empty() && !is_declared_utf8) {
    return std::make_unique<IconvSource>(std::move(bytes), options_.encoding);
  } else if (options_.encoding.empty() && !options_.settled_mode) {
    wide_encoding_ = unmarked_utf16(head);
    if (wide_encoding_.empty()) refuse_binary(head);
  }
  if (!wide_encoding_.empty())
    return std::make_unique<IconvSource>(std::move(bytes), std::string(wide_encoding_));
  const Utf8Mode mode =
      is_declared_utf8 ? Utf8Mode::strict : options_.settled_mode.value_or(Utf8Mode::lenient);
  return std::make_unique<Utf8Source>(std::move(bytes), mode, evidence_);
}

LineFileOptions LineFile::options_for_rereading() const {
  LineFileOptions options = options_;
  if (!wide_encoding_.empty()) options.encoding = wide_encoding_;
  options.settled_mode = evidence_.is_windows_1252() ? Utf8Mode::windows_1252 : Utf8Mode::lenient;
  return options;
}

void LineFile::refuse_other_encodings() const {
  if (options_.settled_mode || !evidence_.is_other_script()) return;
  rethrow(Error(ErrorCode::bad_input, fmt::format("the text near {} is neither UTF-8 nor Windows-1252; {}",
                                                  excerpt(evidence_.example), name_the_encoding())));
}

void LineFile::rethrow(const Error& error, std::uint64_t line) const {
  rethrow_at(error, line == 0 ? name_ : place_of(name_, line));
}

std::string place_of(std::string_view file, std::uint64_t line) {
  return fmt::format("{}, line {}", file, line);
}

}  // namespace rangefold::import
