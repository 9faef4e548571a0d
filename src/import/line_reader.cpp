#include <fmt/format.h>

#include "cells/characters.hpp"
#include "cells/number.hpp"
#include "import/survey.hpp"
#include "import/text/line_scanner.hpp"
#include "import/text/text_file.hpp"
#include "rangefold/error.hpp"
#include "rangefold/line_reader.hpp"

namespace rangefold {

class LineReader::State {
 public:
  State(const std::filesystem::path& path, const std::string& encoding, std::function<void()> waiting)
      : file(std::make_unique<import::FileSource>(path, std::move(waiting)), import::display_name(path),
             {encoding}) {}

  import::TextFile file;
  import::LineScanner lines{file.buffer()};
  std::uint64_t lines_returned = 0;
};

LineReader::LineReader(const std::filesystem::path& file, const std::string& encoding,
                       const ProgressCallback& progress)
    : state_(std::make_unique<State>(
          file, encoding, [progress] { import::report_progress({.progress = progress}, {"reading"}); })) {}
LineReader::LineReader(LineReader&&) noexcept = default;
LineReader& LineReader::operator=(LineReader&&) noexcept = default;
LineReader::~LineReader() = default;

std::optional<std::string_view> LineReader::next() {
  while (const std::optional<std::string_view> line = next_text_id()) {
    const std::string_view content = cells::trim(*line);
    if (content.front() == '#') continue;
    ++state_->lines_returned;
    return content;
  }
  return {};
}

std::optional<std::string_view> LineReader::next_text_id() {
  try {
    while (const std::optional<std::string_view> line = state_->lines.next_line()) {
      if (!cells::trim(*line).empty()) return line;
    }
  } catch (const Error& error) {
    state_->file.rethrow(error, state_->lines.line());
  }
  return {};
}

std::optional<RowId> LineReader::next_id() {
  while (std::optional<std::string_view> line = next()) {
    // A spreadsheet may end each line with a separator.
    while (line->ends_with(',') || line->ends_with(';')) line->remove_suffix(1);
    const std::string_view cell = cells::unquote(*line);
    if (const std::optional<RowId> id = cells::parse_integer(cell)) return id;

    const bool is_name = state_->lines_returned == 1 && !cell.empty() && !cells::is_digit(cell.front()) &&
                         cell.front() != '-' && cell.find_first_of(",;\t{") == std::string_view::npos;
    if (cell.empty() || is_name) continue;
    throw Error(ErrorCode::bad_input,
                fmt::format("{}: {} is not an id; give one whole number a line", place(), excerpt(cell)));
  }
  return {};
}

std::uint64_t LineReader::line_number() const {
  return state_->lines.line();
}

std::string LineReader::place(std::uint64_t line_number) const {
  return import::place_of(state_->file.name(), line_number);
}

}  // namespace rangefold
