#include <optional>

#include "rangefold/text.hpp"
#include "tests/fuzz/fuzzing.hpp"
#include "tests/support/dribble.hpp"

namespace {

using namespace rangefold;
using testing::require;

bool is_utf8(std::string_view text) {
  while (!text.empty()) {
    const std::size_t size = first_character(text).size_bytes;
    if (size == 0) return false;
    text.remove_prefix(size);
  }
  return true;
}

import::DialectHints hints_by(std::uint8_t choice) {
  import::DialectHints hints;
  if ((choice & 1) != 0) hints.names = {"x", "y"};
  if ((choice & 2) != 0) hints.typed_columns = {0, 1};
  if ((choice & 4) != 0) hints.header = (choice & 8) != 0;
  if ((choice & 16) != 0) hints.separator = ",\t ;"[choice >> 6];
  return hints;
}

}  // namespace

/// The first byte picks the hints, and the rest is the file.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  if (size == 0) return 0;
  const std::string_view bytes = testing::as_text(data + 1, size - 1);
  import::LineFileOptions options{.max_window_bytes = 1 << 20};
  std::optional<testing::TextTable> table;
  import::Dialect dialect;
  try {
    import::TableReader reader(std::make_unique<import::MemorySource>(bytes), "t.csv", options,
                               hints_by(data[0]));
    table.emplace(reader);
    dialect = reader.dialect();
    options = reader.file().options_for_rereading();
    // The first reading took for UTF-8 what the second, by the whole file, does not.
    const import::EncodingEvidence& evidence = reader.file().evidence();
    if (evidence.utf8_characters != 0) options.settled_mode = import::Utf8Mode::lenient;
  } catch (const Error& error) {
    require(error.code() == ErrorCode::bad_input, "only the input is at fault");
    require(printable(error.what()) == error.what(), "a message is printable");
    return 0;
  }
  require(std::ranges::all_of(table->names, is_utf8), "names are UTF-8");
  for (const auto& row : table->rows) require(std::ranges::all_of(row, is_utf8), "cells are UTF-8");
  require(std::ranges::is_sorted(table->lines), "lines ascend");

  import::TableReader again(std::make_unique<testing::Dribble>(bytes, 5, size), "t.csv", options,
                            hints_by(data[0]), dialect);
  require(testing::TextTable(again) == *table, "it does not matter where buffers end");
  return 0;
}
