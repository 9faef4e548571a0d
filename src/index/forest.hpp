#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "index/gone_rows.hpp"
#include "index/manifest.hpp"
#include "rollups/rollup_search.hpp"
#include "storage/store.hpp"
#include "table/region.hpp"

namespace rangefold {

/// A manifest made ready for reading. The snapshots of one commit share it.
struct Contents {
  /// What `earlier` has learnt of the runs that are still there is kept.
  Contents(std::shared_ptr<const Table> of_table, Manifest of_manifest, const Contents* earlier = nullptr);
  Contents(const Contents&) = delete;
  Contents& operator=(const Contents&) = delete;

  std::shared_ptr<const Table> table;
  Manifest manifest;
  std::vector<PageBuffer> loose_leaf;  ///< The newest rows; empty if there are none.
  std::vector<GoneRows> gone;          ///< For each run.
  RowCount rows = 0;
  bool has_greatest = false;
};

struct RootSearch {
  const std::byte* root;
  KeyBox box;
};

/// All the trees of one commit, and the pages that they lie in.
struct Forest {
  const Pages& pages;
  const Contents& contents;

  [[nodiscard]] const Table& table() const { return *contents.table; }
  [[nodiscard]] const std::vector<Run>& runs() const { return contents.manifest.runs; }
  [[nodiscard]] RowTree row_tree(RunKind kind = RunKind::rows) const { return {pages, table().rows(kind)}; }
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
  /// The box, hiding the rows that are gone from one of runs().
  [[nodiscard]] KeyBox live_part(const Run& run, const KeyBox& box) const {
    return contents.gone[&run - runs().data()].hidden_from(box);
  }
  /// The searches of row trees, and of the loose leaf, that together find the live rows in some boxes.
  [[nodiscard]] std::vector<RootSearch> roots(RowTree& tree, std::span<const KeyBox> boxes) const;
  [[nodiscard]] std::vector<RootSearch> roots(RowTree& tree) const {
    return roots(tree, std::array{KeyBox()});
  }
  /// As search_rollups(), for a box that was clipped to the run.
  [[nodiscard]] std::optional<std::vector<KeyBox>> ask_rollups(const Run& run, const KeyBox& box,
                                                               const RollupQuestion& question,
                                                               const GroupVisitor& visit,
                                                               ReadCost& cost) const;
  [[nodiscard]] std::optional<RowPlace> find(RowTree& tree, RowId id) const;
  /// Of the rows' keys, as words; `low` is above `high` if there are none. Gone rows count too.
  [[nodiscard]] Subtree extent() const;
  /// Whether a gone row may be all that stands at an end of a key's extent.
  [[nodiscard]] bool has_gone_end(unsigned key) const;
};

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
