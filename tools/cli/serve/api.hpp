#pragma once

/// The questions under /api/. Each is put to the library and spelt by the command's own writers.

#include <string>
#include <string_view>

#include "cli/output/output.hpp"
#include "cli/serve/source.hpp"
#include "cli/serve/target.hpp"

namespace rangefold::cli::serve {

/// What one request is answered from. A bad question is ErrorCode::invalid_argument.
struct Inquiry {
  const Source& source;
  Snapshot snapshot;
  /// Its callback is asked between the steps of the work, and within a grouping.
  Resources resources;
};

[[nodiscard]] bool is_question(std::string_view name);
/// Writes one JSON value.
void answer(const Inquiry& inquiry, std::string_view name, const Target& target, Output& output);
/// Writes up to `limit` matching rows as CSV for a spreadsheet. A bad question is refused before anything is
/// written.
void download(const Inquiry& inquiry, const Target& target, std::uint64_t limit, Output& output);

}  // namespace rangefold::cli::serve
