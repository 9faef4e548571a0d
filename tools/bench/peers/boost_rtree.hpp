#pragma once

#include <cstdint>
#include <memory>

#include "data/table.hpp"

namespace bench {

/// Boost.Geometry's rtree in memory, packed, over 2-D points or rectangles with their ids.
class BoostRtree {
 public:
  static std::unique_ptr<BoostRtree> build(const Table& table);
  virtual ~BoostRtree() = default;

  [[nodiscard]] virtual std::uint64_t count(const Window& window) const = 0;
  /// Each copies the rows that it finds into a buffer, and returns the sum of their ids.
  virtual std::uint64_t list(const Window& window) = 0;
  virtual std::uint64_t nearest(double x, double y, unsigned count) = 0;
};

}  // namespace bench
