#include <fmt/format.h>

#include "cells/characters.hpp"
#include "cells/number.hpp"
#include "import/lines/line_file.hpp"
#include "import/lines/line_scanner.hpp"
#include "import/survey.hpp"
#include "rangefold/error.hpp"
#include "rangefold/line_reader.hpp"

namespace rangefold {

class LineReader::State {
 public:
  State(std::unique_ptr<import::FileSource> bytes, std::string name, const std::string& encoding)
      : source(bytes.get()), file(std::move(bytes), std::move(name), {encoding}) {}

  std::optional<std::string_view> next_filled(bool may_wait) {
    try {
      while (may_wait || is_at_hand()) {
        const std::optional<std::string_view> line = lines.next_line();
        if (!line || !cells::trim(*line).empty()) return line;
      }
    } catch (const Error& error) {
      file.rethrow(error, lines.line());
    }
    return {};
  }

  std::optional<std::string_view> next_content(bool may_wait) {
    while (const std::optional<std::string_view> line = next_filled(may_wait)) {
      const std::string_view content = cells::trim(*line);
      if (content.front() == '#') continue;
      ++lines_returned;
      return content;
    }
    return {};
  }

  const import::FileSource* source;
  import::LineFile file;
  import::LineScanner lines{file.buffer()};
  std::uint64_t lines_returned = 0;

 private:
  /// Whether a line, the end or a failure comes without waiting.
  bool is_at_hand() {
    try {
      while (!lines.has_whole_line()) {
        if (!source->is_ready()) return false;
        if (!file.buffer().extend()) break;
      }
    } catch (const Error&) {
      return true;  // The buffer fails again, when the line has its number.
    }
    return true;
  }
};

LineReader::LineReader(const std::filesystem::path& file, const std::string& encoding,
                       const ProgressCallback& progress)
    : state_(std::make_unique<State>(
          std::make_unique<import::FileSource>(
              file, [progress] { import::report_progress({.progress = progress}, {"reading"}); }),
          import::display_name(file), encoding)) {}
LineReader::LineReader(LineReader&&) noexcept = default;
LineReader& LineReader::operator=(LineReader&&) noexcept = default;
LineReader::~LineReader() = default;

std::optional<std::string_view> LineReader::next() {
  return state_->next_content(true);
}

std::optional<std::string_view> LineReader::next_at_hand() {
  return state_->next_content(false);
}

std::optional<std::string_view> LineReader::next_text_id() {
  return state_->next_filled(true);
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
