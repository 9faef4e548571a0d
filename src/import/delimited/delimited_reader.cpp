#include "import/delimited/delimited_reader.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cells/characters.hpp"
#include "rangefold/error.hpp"
#include "rangefold/schema.hpp"
#include "rangefold/text.hpp"

namespace rangefold::import {

bool DelimitedReader::is_cell_with_hash(std::string_view text) {
  if (text.starts_with("#N/A")) return true;
  cells::take(text, "#");
  const std::string_view word =
      cells::take_while(text, [](char byte) { return cells::is_digit(byte) || cells::is_letter(byte); });
  return word.size() == 6 && word.find_first_not_of("0123456789abcdefABCDEF") == std::string_view::npos &&
         std::ranges::any_of(word, cells::is_letter) && std::ranges::any_of(word, cells::is_digit);
}

bool DelimitedReader::next(Record& record) {
  if (!lines_.begin_row()) return false;
  while (is_among_rows_ && delimiters_.has_comments && buffer_[skip_blanks(0)] == '#') {
    const std::size_t end = lines_.find(0);
    const std::size_t start = skip_blanks(0);
    if (is_cell_with_hash(buffer_.view().substr(start, end - start))) break;
    if (comments_++ == 0) first_comment_line_ = line();
    lines_.end_row(end);
    if (!lines_.begin_row()) return false;
  }
  if (is_among_comments_) {
    const char first = buffer_[skip_blanks(0)];
    is_among_comments_ = !is_among_rows_ && (first == '#' || cells::is_line_end(first));
  }
  record.fault.clear();
  if (!read_plain_row(record)) read_any_row(record);
  return true;
}

/// Most rows have no quote and lie whole in the buffer. Returns false, having consumed nothing, for any
/// other.
[[gnu::flatten]] bool DelimitedReader::read_plain_row(Record& record) {
  if (delimiters_.is_padded || delimiters_.separator == ' ') return false;
  const std::string_view bytes = buffer_.view();
  MarkScanner marks(buffer_.data(), delimiters_.separator, '"');
  record.cells.clear();
  for (std::size_t start = 0; record.cells.size() < max_columns;) {
    const std::size_t end = marks.next();
    if (end == bytes.size() || bytes[end] == '"') return false;
    record.cells.emplace_back(bytes.data() + start, end - start);
    if (cells::is_line_end(bytes[end])) {
      lines_.end_row(end);
      return true;
    }
    start = end + 1;
  }
  return false;
}

void DelimitedReader::read_any_row(Record& record) {
  extents_.clear();
  inner_line_ends_ = 0;
  std::size_t end = read_cell(0);
  while (!cells::is_line_end(buffer_[end])) {
    const bool has_padding = delimiters_.is_padded && buffer_.has(end + 1) && buffer_[end + 1] == ' ';
    end = read_cell(end + (has_padding ? 2 : 1));
  }
  if (delimiters_.separator == ' ') measure_places();
  record.cells.clear();
  for (const Extent& extent : extents_) record.cells.push_back(text_of(extent));
  if (delimiters_.separator == ' ' && is_among_rows_) delimiters_.alignment.place(places_, record);
  lines_.end_row(end, inner_line_ends_);
}

void DelimitedReader::measure_places() {
  constexpr std::size_t tab_stop = 8;
  places_.clear();
  std::size_t offset = 0;
  std::size_t position = 0;
  const auto position_at = [&](std::size_t end) {
    for (; offset < end; ++offset) {
      if (buffer_[offset] == '\t') {
        position += tab_stop - position % tab_stop;
      } else if (!cells::is_continuation(buffer_[offset])) {
        ++position;
      }
    }
    return position;
  };
  for (const Extent& extent : extents_) {
    const std::size_t quote = extent.begin > offset && buffer_[extent.begin - 1] == '"' ? 1 : 0;
    const std::size_t blanks = extent.begin - quote - offset;
    const std::size_t begin = position_at(extent.begin - quote);
    places_.push_back(
        {begin, position_at(extent.end + quote), blanks - (places_.empty() || blanks == 0 ? 0 : 1)});
  }
}

std::size_t DelimitedReader::read_cell(std::size_t offset) {
  const std::size_t first_visible = skip_blanks(offset);
  // In a comment, a quote that its own line does not answer is text.
  const auto is_lone = [&] {
    return is_among_comments_ && buffer_[lines_.find(first_visible + 1, '"')] != '"';
  };
  if (buffer_[first_visible] == '"' && !is_lone()) {
    if (const std::optional<std::size_t> end = read_quoted_cell(first_visible)) return *end;
  }
  if (delimiters_.separator != ' ') {
    const std::size_t end = lines_.find(first_visible, delimiters_.separator);
    add(offset, end);
    return end;
  }
  const std::size_t end = lines_.find(first_visible, ' ', '\t');
  if (end != first_visible) add(first_visible, end);
  return end;
}

std::optional<std::size_t> DelimitedReader::read_quoted_cell(std::size_t offset) {
  const std::optional<Extent> reach = find_closing_quote(offset + 1, '"');
  std::optional<Extent> quoted = reach;
  std::optional<std::size_t> end = quoted ? find_cell_end_after(*quoted) : std::nullopt;
  if (!end && buffer_.view().substr(0, reach ? reach->end + 1 : buffer_.size()).find("\\\"", offset) !=
                  std::string_view::npos) {
    quoted = find_closing_quote(offset + 1, '\\');
    end = quoted ? find_cell_end_after(*quoted) : std::nullopt;
  }
  // Many programs that write tabs know no quoting, so that a quote there may well be text.
  const bool may_be_text = delimiters_.separator == '\t';
  if (!end) {
    if (!may_be_text) refuse_open_quote(offset, reach);
    return {};
  }
  const std::string_view text = buffer_.view().substr(quoted->begin, quoted->end - quoted->begin);
  const std::size_t line_ends = cells::count_line_ends(text);
  if (may_be_text && looks_like_rows(text, line_ends)) return {};
  inner_line_ends_ += line_ends;
  add(quoted->begin, quoted->end, quoted->escape);
  return end;
}

std::optional<DelimitedReader::Extent> DelimitedReader::find_closing_quote(std::size_t begin, char escape) {
  const auto reaches = [&](std::size_t offset) {
    return offset < buffer_.size() || (!buffer_.is_full() && buffer_.extend());
  };
  Extent extent{begin, begin};
  while (reaches(extent.end)) {
    const std::string_view bytes = buffer_.view();
    const std::size_t found =
        escape == '"' ? bytes.find('"', extent.end) : bytes.find_first_of("\"\\", extent.end);
    extent.end = std::min(found, bytes.size());
    if (found == std::string_view::npos) continue;

    if (buffer_[found] == escape && reaches(found + 1) &&
        (buffer_[found + 1] == '"' || buffer_[found + 1] == escape)) {
      extent.escape = escape;
      extent.end += 2;
    } else if (buffer_[found] == '"') {
      return extent;
    } else {
      ++extent.end;
    }
  }
  return {};
}

std::optional<std::size_t> DelimitedReader::find_cell_end_after(const Extent& quoted) {
  const std::size_t end = skip_blanks(quoted.end + 1);
  if (cells::is_line_end(buffer_[end]) || buffer_[end] == delimiters_.separator) return end;
  if (delimiters_.separator == ' ' && end != quoted.end + 1) return end - 1;
  return {};
}

/// Between two stray quotes in one column lies a full row's separators for each line end.
bool DelimitedReader::looks_like_rows(std::string_view text, std::size_t line_ends) const {
  if (line_ends == 0 || delimiters_.width < 2) return false;
  const auto separators = static_cast<std::size_t>(std::ranges::count(text, delimiters_.separator));
  return separators > 1 && separators == line_ends * (delimiters_.width - 1);
}

/// A quote that is answered on its own line is text, as in `"Big" Joe`. Any other has lost its partner.
void DelimitedReader::refuse_open_quote(std::size_t offset, const std::optional<Extent>& reach) const {
  const std::string_view text = buffer_.view().substr(offset, reach ? reach->end - offset : buffer_.size());
  const std::size_t line_end = text.find_first_of("\r\n");
  if (reach && line_end == std::string_view::npos) return;
  const std::string quote = fmt::format("the quote that opens {}", excerpt(text.substr(0, line_end)));
  throw Error(
      ErrorCode::bad_input,
      !reach && buffer_.is_full()
          ? fmt::format("{} does not close within the limit of {} MiB a row", quote, max_row_mebibytes)
          : fmt::format("{} never closes; within quotes, a quote is written twice", quote));
}

std::size_t DelimitedReader::skip_blanks(std::size_t offset) {
  const char tab = delimiters_.separator == ' ' ? '\t' : ' ';
  while (buffer_.has(offset) && (buffer_[offset] == ' ' || buffer_[offset] == tab)) ++offset;
  return offset;
}

void DelimitedReader::add(std::size_t begin, std::size_t end, char escape) {
  if (extents_.size() < max_columns) {
    Extent& extent = extents_.emplace_back();
    extent = {begin, end, escape};
  } else if (begin != end) {
    throw Error(ErrorCode::bad_input,
                fmt::format("the row has more than the limit of {} columns", max_columns));
  }
}

/// Undoes escapes in place.
std::string_view DelimitedReader::text_of(Extent extent) {
  char* const begin = buffer_.data() + extent.begin;
  const std::size_t size = extent.end - extent.begin;
  if (extent.escape == 0) return {begin, size};
  std::size_t kept = 0;
  for (std::size_t i = 0; i < size; ++i) {
    if (begin[i] == extent.escape && i + 1 < size && (begin[i + 1] == '"' || begin[i + 1] == extent.escape))
      ++i;
    begin[kept++] = begin[i];
  }
  return {begin, kept};
}

}  // namespace rangefold::import
