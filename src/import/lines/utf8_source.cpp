#include "import/lines/utf8_source.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cstring>

#include "cells/characters.hpp"
#include "rangefold/error.hpp"
#include "rangefold/text.hpp"

namespace rangefold::import {
namespace {

constexpr std::size_t example_reach_bytes = 12;

/// The character of a byte beyond ASCII. The five bytes that Windows-1252 leaves unused give controls.
char32_t from_windows_1252(char byte) {
  static constexpr std::u32string_view from_0x80 = U"€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ";
  static_assert(from_0x80.size() == 0x20);
  const auto code = static_cast<unsigned char>(byte);
  return code < 0xA0 ? from_0x80[code - 0x80] : code;
}

std::size_t count_leading_ascii(std::string_view bytes) {
  constexpr std::uint64_t high_bits = 0x8080808080808080;
  std::size_t count = 0;
  for (std::uint64_t word = 0; count + sizeof word <= bytes.size(); count += sizeof word) {
    std::memcpy(&word, bytes.data() + count, sizeof word);
    if ((word & high_bits) != 0) break;
  }
  while (count < bytes.size() && cells::is_ascii(bytes[count])) ++count;
  return count;
}

bool may_be_unfinished(std::string_view bytes) {
  return bytes.size() < cells::max_character_bytes &&
         std::ranges::all_of(bytes.substr(1), cells::is_continuation);
}

}  // namespace

std::size_t Utf8Source::read(std::span<char> into) {
  if (!bytes_.has(0)) return 0;
  bool is_last_piece = false;
  while (true) {
    if (const std::size_t written = convert(into, is_last_piece); written != 0) return written;
    is_last_piece = !bytes_.extend();
  }
}

std::size_t Utf8Source::convert(std::span<char> into, bool is_last_piece) {
  std::string_view rest = bytes_.view();
  char* out = into.data();
  const auto room = [&] { return static_cast<std::size_t>(into.data() + into.size() - out); };
  const auto copy = [&](std::size_t size) {
    out += rest.copy(out, size);
    rest.remove_prefix(size);
  };

  while (!rest.empty() && room() >= cells::max_character_bytes) {
    if (cells::is_ascii(rest.front())) {
      copy(count_leading_ascii(rest.substr(0, room())));
      series_length_ = 0;
      continue;
    }
    const std::size_t size = mode_ == Utf8Mode::windows_1252 ? 0 : first_character(rest).size_bytes;
    if (size != 0) {
      copy(size);
      ++evidence_.utf8_characters;
      continue;
    }
    if (!is_last_piece && may_be_unfinished(rest)) break;
    if (!accepts_stray(rest.front())) {
      if (out != into.data()) break;
      throw Error(
          ErrorCode::bad_input,
          fmt::format("the byte {} is not {}; {}", printable(rest.substr(0, 1)),
                      mode_ == Utf8Mode::strict ? "UTF-8" : "UTF-8 or Windows-1252", name_the_encoding()));
    }
    note_stray(bytes_.size() - rest.size());
    out = cells::write_character(from_windows_1252(rest.front()), out);
    rest.remove_prefix(1);
  }
  bytes_.consume(bytes_.size() - rest.size());
  return static_cast<std::size_t>(out - into.data());
}

bool Utf8Source::accepts_stray(char byte) const {
  const bool is_used = from_windows_1252(byte) >= 0xA0;
  return mode_ == Utf8Mode::windows_1252 || (mode_ == Utf8Mode::lenient && is_used);
}

void Utf8Source::note_stray(std::size_t offset) {
  if (evidence_.stray_bytes++ == 0) {
    const std::size_t start = offset - std::min(offset, example_reach_bytes);
    evidence_.example = bytes_.view().substr(start, 2 * example_reach_bytes);
  }
  // A rule of dashes is no word.
  const char byte = bytes_[offset];
  if (series_length_ != 0 && byte == previous_stray_) return;
  previous_stray_ = byte;
  if (++series_length_ >= 3) ++evidence_.stray_bytes_in_series;
}

}  // namespace rangefold::import
