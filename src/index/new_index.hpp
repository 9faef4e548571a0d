#pragma once

#include <filesystem>
#include <memory>

#include "index/manifest.hpp"
#include "index/new_rows.hpp"
#include "rangefold/index.hpp"
#include "storage/creation.hpp"

namespace rangefold {

/// Writes all of an index's rows into an empty page file, as one run.
[[nodiscard]] Manifest build_whole(storage::WriteTransaction& transaction, PageWriter& writer,
                                   const Table& table, NewRows rows, Ids ids, RowId next_id);

/// An index being made from records: by a Builder, a restore or a salvage.
class NewIndex {
 public:
  NewIndex(const std::filesystem::path& path, std::shared_ptr<const Table> table, const Resources& resources,
           bool force);

  [[nodiscard]] const Table& table() const { return *table_; }
  [[nodiscard]] Workspace& workspace() { return workspace_; }
  [[nodiscard]] NewRows& rows() { return rows_; }
  void note_thread() noexcept { creation_.note_thread(); }

  /// After this the index is at its path.
  WriteCost publish(Ids ids, RowId next_id);

 private:
  std::shared_ptr<const Table> table_;
  Workspace workspace_;
  storage::Creation creation_;
  NewRows rows_;
};

/// Opens an index that was just published. A failure says that the index is there all the same.
[[nodiscard]] Index open_published(const std::filesystem::path& path);

}  // namespace rangefold
