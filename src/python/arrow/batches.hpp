#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "arrow/column_writer.hpp"
#include "rangefold/rows.hpp"

namespace rangefold::arrow {

struct Typing {
  /// As the index keeps the columns, which every cell fits, and not as they came in.
  bool as_stored = false;
  /// Text and bytes all have 64-bit offsets, and no dictionary.
  bool is_flat = false;
};

struct Output {
  std::string name;
  DataType type;
};

[[nodiscard]] std::vector<Output> outputs_of(const Rows& rows, Typing typing, bool has_distances);

/// A result as Arrow arrays, in batches of a size that consumers like.
class Batches {
 public:
  struct Batch {
    std::int64_t rows = 0;
    std::vector<ArrayBuffers> columns;
  };

  Batches(Rows rows, Typing typing, bool has_distances)
      : rows_(std::move(rows)), outputs_(outputs_of(*rows_, typing, has_distances)) {}

  [[nodiscard]] const std::vector<Output>& outputs() const { return outputs_; }
  /// An array for each output; nothing at the end.
  [[nodiscard]] std::optional<Batch> next();

 private:
  /// Dropped at the end, and with it the snapshot.
  std::optional<Rows> rows_;
  std::vector<Output> outputs_;
};

}  // namespace rangefold::arrow
