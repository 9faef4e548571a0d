#pragma once

#include <cstdint>
#include <filesystem>
#include <initializer_list>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "rangefold/index.hpp"

namespace rangefold {

namespace detail {
class BuilderState;
}

/// Creates an index from rows in any order and of any number, within the memory budget. Nothing appears at
/// the path until finish() succeeds. Rows are refused as a Transaction refuses them.
///
/// It copies its schema, its options and each row. It may move between threads, but serves one at a time.
/// If it is destroyed unfinished, it removes what it wrote.
class Builder {
 public:
  Builder(const std::filesystem::path& path, const Schema& schema, const BuildOptions& options = {});
  Builder(Builder&&) noexcept;
  Builder& operator=(Builder&&) noexcept;
  ~Builder();

  /// Returns the id, or 0 if that is text.
  RowId add(std::span<const Cell> row);
  RowId add(std::initializer_list<Cell> row) { return add(std::span(row)); }
  /// One entry for each column of the schema, all of one length.
  void add_columns(std::span<const ColumnData> columns);

  /// Durable on return. Refuses duplicate ids, and a layout that would not fit on the disk. No rows can be
  /// added afterwards.
  Index finish();
  /// What finish() wrote.
  [[nodiscard]] WriteCost cost() const;

 private:
  std::unique_ptr<detail::BuilderState> state_;
};

/// Creates an index from what Snapshot::dump wrote, with the same schema, layout and ids. `-` is standard
/// input. `cost`, if given, is set to what was written.
Index restore(const std::filesystem::path& backup, const std::filesystem::path& path,
              const Resources& resources = {}, WriteCost* cost = nullptr);

struct SalvageReport {
  std::uint64_t rows_saved = 0;
  /// Unknown when the catalog is gone.
  std::optional<std::uint64_t> rows_lost;
  /// Without the catalog, live pages cannot be told from freed ones: deleted, replaced or uncommitted rows
  /// may be among those saved.
  bool may_hold_deleted_rows = false;
  /// The first faults that were met.
  std::vector<std::string> faults;
  WriteCost cost;
};

/// Builds a new index from every row of a damaged one that is still readable. The old one is left as it is.
SalvageReport salvage(const std::filesystem::path& damaged, const std::filesystem::path& path,
                      const Resources& resources = {});

}  // namespace rangefold
