#pragma once

#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "arrow/source.hpp"
#include "core/bindings.hpp"
#include "rangefold/rows.hpp"

namespace rangefold::python {

/// Rows on their way in. The package makes one for a single call, so no two threads share it.
struct Input {
  /// What the source borrows.
  std::vector<Vector<std::uint8_t>> arrays;
  std::unique_ptr<arrow::Source> source;
};

/// Rows on their way out, until a stream takes them.
struct Result {
  std::optional<Rows> rows;
  bool has_distances = false;
};

}  // namespace rangefold::python
