#pragma once

#include <span>
#include <vector>

#include "dictionary/dictionary.hpp"
#include "index/run.hpp"

namespace rangefold {

/// What one commit consists of. It is the catalog's root record.
struct Manifest {
  RowId next_id = 1;
  std::vector<Run> runs;  ///< Largest first.
  /// The newest few rows, as records one after another. They are in no run, so a small commit writes no page.
  std::vector<Word> newest;
  std::vector<Dictionary> dictionaries;  ///< For each of Table::coded_columns().

  [[nodiscard]] std::vector<std::byte> encode(const Table& table) const;
  [[nodiscard]] static Manifest decode(const Table& table, std::span<const std::byte> record);

  [[nodiscard]] std::vector<const Word*> newest_rows(const Table& table) const;
  [[nodiscard]] RowCount rows(const Table& table) const;
  /// For KeyMeanings.
  [[nodiscard]] bool has_greatest(const Table& table) const;
  /// Null if no newest row has that id.
  [[nodiscard]] const Word* find_newest(const Table& table, RowId id) const;
  /// Whether so many rows may be the newest: they must fit in a loose leaf and keep the record small.
  [[nodiscard]] static bool has_room(const Table& table, RowCount rows, std::uint64_t bytes);
};

}  // namespace rangefold
