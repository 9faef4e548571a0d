#pragma once

#include <vector>

#include "rangefold/rows.hpp"

namespace rangefold::detail {

/// The engine behind Rows.
class RowStream {
 public:
  RowStream() = default;
  virtual ~RowStream() = default;
  RowStream(const RowStream&) = delete;
  RowStream& operator=(const RowStream&) = delete;

  [[nodiscard]] virtual const std::vector<Column>& columns() const = 0;
  [[nodiscard]] virtual const RowBatch* next_batch() = 0;
};

}  // namespace rangefold::detail
