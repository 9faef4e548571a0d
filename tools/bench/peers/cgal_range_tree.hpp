#pragma once

#include <cstdint>
#include <memory>

#include "data/table.hpp"

namespace bench {

/// CGAL's Range_tree_2 in memory. It can only list, here into a vector that keeps its memory between counts.
class CgalRangeTree {
 public:
  explicit CgalRangeTree(const Table& table);
  ~CgalRangeTree();

  std::uint64_t count(const Window& window);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace bench
