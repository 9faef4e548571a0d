#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "arrow/abi.hpp"
#include "arrow/data_type.hpp"

namespace rangefold::arrow {

struct Field {
  std::string name;
  /// As DataType::parse reads it. It may be of a type that cannot be stored.
  std::string format;
};

/// A table that is read once, a batch at a time.
class Source {
 public:
  virtual ~Source() = default;

  [[nodiscard]] virtual const std::vector<Field>& fields() const = 0;
  /// A struct array with a child for each field, valid until the next call; null at the end.
  [[nodiscard]] virtual const ArrowArray* next() = 0;
};

/// Takes the stream over.
[[nodiscard]] std::unique_ptr<Source> source_of(ArrowArrayStream& stream);

/// The memory of one array, in Arrow's order, borrowed for the life of the source.
using BorrowedBuffers = std::vector<const void*>;
[[nodiscard]] std::unique_ptr<Source> source_of(std::vector<Field> fields,
                                                std::vector<BorrowedBuffers> columns, std::int64_t rows);

}  // namespace rangefold::arrow
