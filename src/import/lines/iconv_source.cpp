#include "import/lines/iconv_source.hpp"

#include <fmt/format.h>

#include <cerrno>
#include <cstdint>

#include "cells/characters.hpp"
#include "rangefold/error.hpp"
#include "rangefold/text.hpp"

namespace rangefold::import {
namespace {

/// Also under the names that Python's codecs have, such as latin-1, utf-16-le and mac_roman.
iconv_t open_converter(const std::string& encoding) {
  const std::string bare = bare_encoding_name(encoding);
  for (const std::string& name : {encoding, bare == "macroman" ? "macintosh" : bare}) {
    if (name.empty()) continue;
    iconv_t converter = iconv_open("UTF-8", name.c_str());
    if (reinterpret_cast<std::intptr_t>(converter) != -1) return converter;
  }
  throw Error(
      ErrorCode::invalid_argument,
      fmt::format("there is no encoding {}; `iconv --list` prints the known ones", excerpt(encoding)));
}

}  // namespace

IconvSource::IconvSource(Buffer bytes, std::string encoding)
    : bytes_(std::move(bytes)), encoding_(std::move(encoding)), converter_(open_converter(encoding_)) {}

IconvSource::~IconvSource() {
  iconv_close(converter_);
}

std::size_t IconvSource::read(std::span<char> into) {
  char* out = into.data();
  std::size_t room = into.size();
  while (room == into.size()) {
    if (!bytes_.has(0)) {
      // Some converters hold a letter back in case an accent follows.
      iconv(converter_, nullptr, nullptr, &out, &room);
      break;
    }
    char* in = bytes_.data();
    std::size_t unread = bytes_.size();
    const bool has_stopped = iconv(converter_, &in, &unread, &out, &room) == static_cast<std::size_t>(-1);
    const bool needs_more = has_stopped && errno == EINVAL;
    bytes_.consume(bytes_.size() - unread);
    if (!has_stopped || room != into.size() || (needs_more && bytes_.extend())) continue;
    throw Error(ErrorCode::bad_input,
                needs_more ? fmt::format("the {} text is cut off within a character", printable(encoding_))
                           : fmt::format("the text is not {}; name its encoding with {}",
                                         printable(encoding_), mention("encoding")));
  }
  return into.size() - room;
}

std::string bare_encoding_name(std::string_view encoding) {
  std::string bare;
  for (const char byte : encoding) {
    if (cells::is_letter(byte) || cells::is_digit(byte)) bare += cells::to_lower(byte);
  }
  return bare;
}

}  // namespace rangefold::import
