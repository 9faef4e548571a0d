#include <string>
#include <vector>

#include "arrow/data_type.hpp"
#include "cells/names.hpp"
#include "import/archive/folder.hpp"
#include "import/arrow/period.hpp"
#include "import/column_note.hpp"
#include "rangefold/error.hpp"
#include "tests/fuzz/fuzzing.hpp"

/// The short texts that describe a column: its name, its folder, its Arrow type, its period and its note.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace rangefold;
  using testing::require;
  const std::string text(testing::as_text(data, size));

  const std::string note = import::ColumnNote::parse(text).text();
  require(import::ColumnNote::parse(note).text() == note, "a note reads back");
  static_cast<void>(arrow::DataType::parse(text));
  static_cast<void>(cells::fold_name(text));
  if (const auto period = import::PeriodUnit::named(text)) {
    for (const std::int64_t ordinal : {INT64_MIN, std::int64_t{0}, INT64_MAX})
      static_cast<void>(period->start_of(ordinal));
  }
  try {
    std::vector<import::Constant> constants;
    import::add_constants(text, false, constants);
    for (const import::Constant& constant : constants) require(!constant.name.empty(), "a column has a name");
  } catch (const Error& error) {
    require(printable(error.what()) == error.what(), "a message is printable");
  }
  return 0;
}
