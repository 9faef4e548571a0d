#pragma once

/// This folder has the work that copies a whole index. Start here for a rebuild, at backup.cpp for dump and
/// restore, and at salvage.cpp for a damaged index.

#include <functional>
#include <memory>
#include <span>

#include "rangefold/index.hpp"

namespace rangefold {

/// Writes an index afresh, in place and atomically, from its own rows or from others that take their place.
/// It holds the write lock while it lives, and changes nothing unless it is committed.
class Rewrite {
 public:
  /// Waits for any other writer.
  Rewrite(const Index& index, const Resources& resources);
  ~Rewrite();

  /// The commit that it replaces. Valid until commit().
  [[nodiscard]] const Snapshot& source() const;
  /// What still applies of the layout under a schema with the same columns.
  [[nodiscard]] Layout layout_for(const Schema& schema) const;

  /// Before any row.
  void begin(const Schema& schema, const Layout& layout, const Resources& resources);
  /// All of the source's, if the schema is the same.
  void copy_rows();
  /// `id_of` gives each row the id that it had, which it keeps unless a column becomes the id.
  void add(std::span<const ColumnData> columns, const std::function<RowId(std::size_t)>& id_of);
  WriteCost commit();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace rangefold
