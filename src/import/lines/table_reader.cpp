#include "import/lines/table_reader.hpp"

#include <fmt/format.h>

#include "import/json/json_reader.hpp"

namespace rangefold::import {

namespace {

std::string separator_guess(char separator) {
  switch (separator) {
    case ';':
      return "semicolons between cells";
    case '\t':
      return "tabs between cells";
    case '|':
      return "pipes between cells";
    case ' ':
      return "spaces between cells";
    default:
      return fmt::format("{} between cells", excerpt({&separator, 1}));
  }
}

void describe_encoding(const LineFile& file, Traits& traits) {
  const EncodingEvidence& evidence = file.evidence();
  if (!file.wide_encoding().empty()) traits.guesses.push_back(fmt::format("{} text", file.wide_encoding()));
  if (evidence.is_windows_1252()) traits.guesses.emplace_back("Windows-1252 text");
  if (evidence.stray_bytes == 0 || evidence.utf8_characters == 0) return;
  traits.reads_otherwise_now = evidence.is_windows_1252();
  traits.warnings.push_back(
      fmt::format("{}: it mixes UTF-8 with other bytes, first near {}; {} read as Windows-1252", file.name(),
                  excerpt(evidence.example), evidence.is_windows_1252() ? "all of it was" : "those were"));
}

}  // namespace

template <class Read>
auto TableReader::placed(Read&& read) {
  try {
    return read();
  } catch (const Error& error) {
    file_.rethrow(error, line());
  }
}

TableReader::TableReader(std::unique_ptr<Source> bytes, std::string name, const LineFileOptions& options,
                         const DialectHints& hints, const std::optional<Dialect>& dialect)
    : file_(std::move(bytes), std::move(name), options) {
  placed([&] {
    skip_lines(hints.skip_lines);
    dialect_ = dialect ? *dialect : detect_dialect(file_.buffer(), hints);
  });
  file_.refuse_other_encodings();
  placed([&] { start(hints.skip_lines + 1); });
  const bool is_empty =
      names_.empty() && (delimited_ != nullptr || !placed([&] { return body_->has_row(); }));
  if (is_empty) {
    file_.rethrow(Error(ErrorCode::bad_input, hints.skip_lines == 0
                                                  ? "the file is empty"
                                                  : mention("skip_lines") + " leaves nothing of the file"));
  }
}

void TableReader::skip_lines(std::uint64_t lines) {
  if (lines == 0) return;
  LineScanner scanner(file_.buffer());
  while (lines-- > 0 && scanner.next_line()) {
  }
  scanner.begin_row();
}

void TableReader::start(std::uint64_t first_line) {
  names_ = dialect_.names;
  if (dialect_.format == Format::delimited) {
    auto delimited = std::make_unique<DelimitedReader>(file_.buffer(), dialect_.delimiters, first_line);
    delimited_ = delimited.get();
    records_ = std::move(delimited);
  } else {
    records_ = std::make_unique<JsonReader>(file_.buffer(), dialect_.format == Format::json_array, names_,
                                            first_line);
  }
  body_.emplace(*records_, dialect_, names_);
  if (delimited_ != nullptr) delimited_->begin_rows();
}

const Record* TableReader::next() {
  const Record* record = placed([&] { return body_->next(); });
  if (record == nullptr) file_.refuse_other_encodings();
  return record;
}

bool TableReader::fill(Batch& batch, std::size_t max_rows, const Context& context) {
  const bool has_rows = placed([&] { return body_->fill(batch, max_rows, context); });
  if (!has_rows) file_.refuse_other_encodings();
  return has_rows;
}

Traits TableReader::traits(const DialectHints& hints) const {
  const char separator = dialect_.delimiters.separator;
  Traits traits{.has_literals = delimited_ == nullptr,
                .has_open_columns = delimited_ == nullptr,
                .separator = separator,
                .held_bytes = file_.buffer().held_bytes()};
  describe_encoding(file_, traits);
  if (delimited_ == nullptr) {
    traits.guesses.emplace_back(dialect_.format == Format::json_lines ? "JSON Lines" : "a JSON array");
    if (dialect_.is_geojson)
      traits.column_hint = fmt::format("{} is GeoJSON; {}", file_.name(), geojson_cure);
    return traits;
  }

  if (!hints.separator && separator != ',' && separator != no_separator)
    traits.guesses.push_back(separator_guess(separator));
  if (dialect_.delimiters.is_padded) traits.guesses.emplace_back("a space after each separator");
  body_->describe(traits, hints, [&](std::uint64_t line) { return place_of(file_.name(), line); });
  if (const std::uint64_t comments = delimited_->comments(); comments != 0) {
    traits.warnings.push_back(fmt::format(
        "{}: passed over {} with # among the rows", place_of(file_.name(), delimited_->first_comment_line()),
        comments == 1 ? "1 line that starts" : fmt::format("{} lines that start", comments)));
  }
  return traits;
}

}  // namespace rangefold::import
