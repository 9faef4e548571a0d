#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "arrow/owned.hpp"
#include "import/arrow/array_reader.hpp"

namespace rangefold::import {

[[nodiscard]] bool have_same_types(const ArrowSchema& left, const ArrowSchema& right);

/// An Arrow stream of a table, as batches. Its errors do not name it.
class StreamReader {
 public:
  using Array = arrow::Owned<ArrowArray>;

  /// Takes the stream over.
  explicit StreamReader(ArrowArrayStream& stream);

  [[nodiscard]] const ArrowSchema& schema() { return *schema_.get(); }
  [[nodiscard]] const std::vector<Field>& fields() const { return fields_; }

  /// Before any row is read: swaps its stream for one with only these of the columns.
  void narrow(ArrowArrayStream& stream, const std::vector<int>& columns);

  /// The stream's own next batch, a struct array; null at the end.
  [[nodiscard]] std::shared_ptr<Array> next_array();
  /// As Reader::next. Lines count from `first_line`.
  [[nodiscard]] bool next(Batch& batch, std::size_t max_rows, const std::vector<bool>& is_wanted,
                          const Context& context, std::uint64_t first_line);

 private:
  void require_success(int code);

  arrow::Owned<ArrowArrayStream> stream_;
  arrow::Owned<ArrowSchema> schema_;
  std::shared_ptr<const std::vector<ArrayReader>> columns_;
  std::vector<Field> fields_;
  /// For each field, its place among the children of a batch.
  std::vector<std::size_t> places_;
  std::int64_t children_ = 0;
  bool has_ended_ = false;
  std::shared_ptr<Array> array_;
  std::int64_t rows_done_ = 0;
  std::uint64_t rows_read_ = 0;
};

}  // namespace rangefold::import
