#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "arrow/column_writer.hpp"
#include "rangefold/arrow.hpp"

namespace rangefold::arrow {

struct Output {
  std::string name;
  DataType type;
};

[[nodiscard]] std::vector<Output> outputs_of(const Rows& rows, const ArrowOutput& options);

/// A result as Arrow arrays, in batches of a size that consumers like.
class Batches {
 public:
  struct Batch {
    std::int64_t rows = 0;
    std::vector<ArrayBuffers> columns;
  };

  Batches(Rows rows, const ArrowOutput& options)
      : rows_(std::move(rows)), outputs_(outputs_of(*rows_, options)) {}

  [[nodiscard]] const std::vector<Output>& outputs() const { return outputs_; }
  /// An array for each output; nothing at the end.
  [[nodiscard]] std::optional<Batch> next();

 private:
  /// Dropped at the end, and with it the snapshot.
  std::optional<Rows> rows_;
  std::vector<Output> outputs_;
  /// The rows that are being written, and how many of them are done.
  const RowBatch* piece_ = nullptr;
  std::size_t rows_done_ = 0;
};

}  // namespace rangefold::arrow
