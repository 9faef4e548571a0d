#pragma once

/// This folder answers the questions beyond counts, sums and groups, each in a file of its name. Quantiles
/// and the ECDF are in order_statistics.cpp. Start here, at the best-first search that top.cpp and
/// nearest.cpp share.

#include <functional>
#include <memory>
#include <optional>

#include "index/stored_rows.hpp"
#include "table/region.hpp"

namespace rangefold {

/// Gives rows a score; lower is better.
class Scorer {
 public:
  virtual ~Scorer() = default;

  /// Writes, for each of the `children`, a score that none of its rows is below. Returns those with such
  /// rows.
  [[nodiscard]] virtual std::uint64_t bound(const RowNode& node, std::uint64_t children,
                                            Word* bounds) const = 0;
  /// Writes the selected rows' scores by row. It may first remove those that would score above `worst`.
  virtual void score(const RowLeaf& leaf, Word worst, Selection& selection, Word* scores) const = 0;
  /// A score that `rows` of the child's rows are likely to reach, and not many more.
  [[nodiscard]] virtual Word guess(const RowNode& /*node*/, unsigned /*child*/,
                                   std::uint64_t /*rows*/) const {
    return max_word;
  }
  [[nodiscard]] virtual std::optional<double> distance(Word /*score*/) const { return std::nullopt; }
};

/// Streams the `count` best rows that score at most `worst`, best first. It opens the most promising subtree
/// first, and never one that cannot beat the rows in hand.
[[nodiscard]] Rows best_rows(std::shared_ptr<const detail::SnapshotState> snapshot, const Region& region,
                             std::unique_ptr<Scorer> scorer, std::uint64_t count, Word worst,
                             const QueryOptions& options);

}  // namespace rangefold
