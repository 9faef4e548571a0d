#include "text/text_file.hpp"

#include <fmt/format.h>

#include <array>

#include "rangefold/text.hpp"
#include "text/characters.hpp"
#include "text/decompress.hpp"
#include "text/iconv_source.hpp"
#include "text/signatures.hpp"

namespace rangefold::text {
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

TextFile::TextFile(std::unique_ptr<Source> bytes, std::string name, const TextOptions& options)
    : name_(std::move(name)) {
  try {
    Buffer plain = decompressed(Buffer(std::move(bytes)), options.max_window_bytes);
    refuse_known_formats(plain.head());
    buffer_.emplace(decoded(std::move(plain), options));
    if (!wide_encoding_.empty()) refuse_binary(buffer_->head());
  } catch (const Error& error) {
    rethrow(error);
  }
}

std::unique_ptr<Source> TextFile::decoded(Buffer bytes, const TextOptions& options) {
  const std::string_view head = bytes.head();
  for (const Mark& mark : wide_marks) {
    if (!head.starts_with(mark.bytes)) continue;
    bytes.consume(mark.bytes.size());
    wide_encoding_ = mark.encoding;
    return std::make_unique<IconvSource>(std::move(bytes), std::string(mark.encoding));
  }
  Utf8Mode mode = options.is_windows_1252 ? Utf8Mode::windows_1252 : Utf8Mode::lenient;
  const std::string declared = bare_encoding_name(options.encoding);
  if (head.starts_with(byte_order_mark)) {
    bytes.consume(byte_order_mark.size());
  } else if (options.encoding.empty()) {
    wide_encoding_ = unmarked_utf16(head);
    if (!wide_encoding_.empty())
      return std::make_unique<IconvSource>(std::move(bytes), std::string(wide_encoding_));
    refuse_binary(head);
  } else if (!declared.starts_with("utf8")) {
    return std::make_unique<IconvSource>(std::move(bytes), options.encoding);
  }
  if (declared.starts_with("utf8")) mode = Utf8Mode::strict;
  return std::make_unique<Utf8Source>(std::move(bytes), mode, evidence_);
}

void TextFile::refuse_other_encodings() const {
  if (!evidence_.is_other_script()) return;
  rethrow(Error(ErrorCode::bad_input, fmt::format("the text near {} is neither UTF-8 nor Windows-1252; {}",
                                                  excerpt(evidence_.example), name_the_encoding)));
}

void TextFile::rethrow(const Error& error, std::uint64_t line) const {
  if (error.code() != ErrorCode::bad_input && error.code() != ErrorCode::io) throw error;
  throw Error(error.code(), fmt::format("{}: {}", line == 0 ? name_ : place_of(name_, line), error.what()));
}

std::string place_of(std::string_view file, std::uint64_t line) {
  return fmt::format("{}, line {}", file, line);
}

}  // namespace rangefold::text
