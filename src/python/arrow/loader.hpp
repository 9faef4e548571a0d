#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "arrow/cell_reader.hpp"
#include "arrow/source.hpp"
#include "rangefold/import.hpp"

namespace rangefold::arrow {

/// Feeds the rows of a source to a build or a transaction, by the rules that hold for files.
class Loader {
 public:
  using RowSink = std::function<void(std::span<const Cell>)>;

  /// Matches fields to columns by name. Of `options`, it heeds strict, skip_bad and drop_extra.
  Loader(Source& source, const Schema& schema, InputOptions options);

  ImportReport load(const RowSink& sink, const ProgressCallback& progress);
  /// For the sink: the row's cell in a field `_id` that is none of the index's columns.
  [[nodiscard]] std::optional<RowId> row_id() const { return row_id_; }

  [[nodiscard]] bool has_row_ids() const { return id_feed_.has_value(); }

 private:
  struct Feed {
    std::size_t field;
    std::size_t column;
    CellReader reader;
    /// The type that the column comes back as, if the field's cells may not fit it.
    std::optional<DataType> must_fit;
  };
  struct Skipped {
    std::uint64_t count = 0;
    std::vector<std::uint64_t> first_rows;

    void add(std::uint64_t row);
    [[nodiscard]] std::string describe(std::string_view reason) const;
  };

  void load_row(const ArrowArray& batch, std::int64_t row, const RowSink& sink);
  void require_fit(const Feed& feed) const;
  [[nodiscard]] bool has_blank_key() const;

  Source& source_;
  const Schema& schema_;
  InputOptions options_;
  std::vector<Feed> feeds_;
  std::optional<Feed> id_feed_;
  std::vector<Cell> cells_;
  std::optional<RowId> row_id_;
  std::uint64_t rows_read_ = 0;
  Skipped blank_;
  Skipped bad_;
  std::string first_fault_;
};

}  // namespace rangefold::arrow
