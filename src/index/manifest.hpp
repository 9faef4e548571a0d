#pragma once

#include <span>
#include <vector>

#include "dictionary/dictionary.hpp"
#include "index/run.hpp"
#include "storage/page_set.hpp"

// This folder makes an index of the trees below it. Start here, with what one commit consists of, and in
// run.hpp. Reading goes on in forest.hpp and planner.hpp; writing in changes.hpp, editor.hpp and merger.hpp.
namespace rangefold {

/// A merge that is under way outside the write lock, or the pages that one has left behind.
struct Merge {
  /// That of its storage::Presence. 0 once it has ended in any way: its pages are then there to be freed.
  std::uint64_t ticket = 0;
  /// The names of the runs that it reads, which no other merge takes. Empty if one of them was dropped.
  std::vector<PageRef> sources = {};
  std::vector<storage::PageStretch> pages = {};  ///< Set aside for it. No run uses them.
};

/// What one commit consists of. It is the catalog's root record.
struct Manifest {
  RowId next_id = 1;
  std::vector<Run> runs;  ///< Largest first.
  /// The newest few rows, as records one after another. They are in no run, so a small commit writes no page.
  std::vector<Word> newest;
  std::vector<Dictionary> dictionaries;  ///< For each of Table::coded_columns().
  std::vector<Merge> merges = {};

  [[nodiscard]] std::vector<std::byte> encode(const Table& table) const;
  [[nodiscard]] static Manifest decode(const Table& table, std::span<const std::byte> record);

  [[nodiscard]] std::vector<const Word*> newest_rows(const Table& table) const;
  /// Without the gone ones, and with them.
  [[nodiscard]] RowCount rows(const Table& table) const;
  [[nodiscard]] RowCount stored_rows(const Table& table) const;
  /// For KeyMeanings.
  [[nodiscard]] bool has_greatest(const Table& table) const;
  /// Null if no newest row has that id.
  [[nodiscard]] const Word* find_newest(const Table& table, RowId id) const;
  /// Whether so many rows may be the newest: they must fit in a loose leaf and keep the record small.
  [[nodiscard]] static bool has_room(const Table& table, RowCount rows, std::uint64_t bytes);

  /// Whether a merge reads the run, or one of its gone runs.
  [[nodiscard]] bool is_being_merged(const Run& run) const;
  /// Puts `merged` in the place of the runs that are named, which are all of one list, or are runs with their
  /// gone runs. It inherits the gone runs that are not named.
  void replace(std::span<const PageRef> sources, std::optional<Run> merged);
};

void sort_runs(std::vector<Run>& runs);

}  // namespace rangefold
