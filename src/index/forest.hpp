#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "index/manifest.hpp"
#include "rollups/rollup_search.hpp"
#include "storage/store.hpp"
#include "table/region.hpp"

namespace rangefold {

/// A manifest made ready for reading. The snapshots of one commit share it.
struct Contents {
  Contents(std::shared_ptr<const Table> of_table, Manifest of_manifest);

  std::shared_ptr<const Table> table;
  Manifest manifest;
  std::vector<PageBuffer> loose_leaf;  ///< The newest rows; empty if there are none.
  RowCount rows = 0;
  bool has_greatest = false;
};

/// All the trees of one commit, and the pages that they lie in.
struct Forest {
  const Pages& pages;
  const Contents& contents;

  [[nodiscard]] const Table& table() const { return *contents.table; }
  [[nodiscard]] const std::vector<Run>& runs() const { return contents.manifest.runs; }
  [[nodiscard]] RowTree row_tree() const { return {pages, table().rows()}; }
  [[nodiscard]] const std::vector<Dictionary>& dictionaries() const { return contents.manifest.dictionaries; }
  [[nodiscard]] Texts texts() const { return {pages, dictionaries()}; }
  /// `needed` is as for a Region.
  [[nodiscard]] Region region(const Box& box, std::uint32_t needed = 0) const {
    return {table(), box, {&pages, dictionaries(), contents.has_greatest}, needed};
  }
  /// Null if there are no newest rows.
  [[nodiscard]] const std::byte* loose_leaf() const {
    return contents.loose_leaf.empty() ? nullptr : contents.loose_leaf.front().bytes.data();
  }
  /// The roots of the row trees, and the loose leaf, that may hold rows in the box.
  [[nodiscard]] std::vector<const std::byte*> roots(RowTree& tree, const KeyBox& box) const;
  /// As search_rollups(), for a box that was clipped to the run.
  [[nodiscard]] std::optional<std::vector<KeyBox>> ask_rollups(const Run& run, const KeyBox& box,
                                                               const RollupQuestion& question,
                                                               const GroupVisitor& visit,
                                                               ReadCost& cost) const;
  [[nodiscard]] std::optional<RowPlace> find(RowTree& tree, RowId id) const;
  /// Of the rows' keys, as words; `low` is above `high` if there are none.
  [[nodiscard]] Subtree extent() const;
};

/// The box without the bounds that every row of the run passes; nothing if no row can.
[[nodiscard]] std::optional<KeyBox> clip_to(const Run& run, const KeyBox& box);

namespace detail {

struct SnapshotState {
  storage::ReadTransaction transaction;
  std::shared_ptr<const Contents> contents;
  std::shared_ptr<const storage::Store> store;

  [[nodiscard]] Forest forest() const {
    transaction.require_same_process();
    return {transaction.pages(), *contents};
  }
};

}  // namespace detail

}  // namespace rangefold
