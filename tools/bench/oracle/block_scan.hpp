#pragma once

#include <cstdint>
#include <vector>

#include "data/windows.hpp"

namespace bench {

/// The right answers, from one pass over the rows for all windows together. A plain scan for each of 100,000
/// windows would take a quarter of an hour. So the rows are dealt into blocks of neighbours, and a block that
/// lies wholly inside or outside a window is settled by its bounds.
class BlockScan {
 public:
  explicit BlockScan(const Table& table);

  [[nodiscard]] Workload counts(const Windows& windows) const;
  [[nodiscard]] Workload value_sums(const Windows& windows) const;
  /// What a listing is checked by.
  [[nodiscard]] Workload id_sums(const Windows& windows) const;

 private:
  enum class Total : std::uint8_t { rows, values, ids };

  struct Block {
    Table rows;
    Numbers ids;
    /// For each dimension, the extremes of the rows' low ends and of their high ends.
    Window lows;
    Window highs;

    void add_to(std::span<double> totals, std::span<const Window> windows, Total total) const;
  };

  [[nodiscard]] Numbers totals(const Windows& windows, Total total) const;

  std::vector<Block> blocks_;
};

}  // namespace bench
