#pragma once

#include <cstdint>
#include <memory>

#include "data/table.hpp"

namespace bench {

/// A static k-d tree in memory, made for counting points in two or three dimensions: median splits on the
/// widest side, tight boxes, a count and a sum for each subtree, and SIMD leaves of at most 128 rows in which
/// only the keys that cross the box are read.
class KdTree {
 public:
  static std::unique_ptr<KdTree> build(const Table& table);
  virtual ~KdTree() = default;

  [[nodiscard]] virtual std::uint64_t count(const Window& window) const = 0;
  /// The table must have had values.
  [[nodiscard]] virtual double sum(const Window& window) const = 0;
};

}  // namespace bench
