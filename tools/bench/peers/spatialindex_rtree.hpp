#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>

#include "data/table.hpp"

namespace bench {

/// libspatialindex's R*-tree on disk, in two dimensions, with full nodes of one 4 KiB page each.
class SpatialindexRtree {
 public:
  /// Bulk loads by sort-tile-recursive into a new folder, sorting in memory.
  static void create(const std::filesystem::path& folder, const Table& table);

  explicit SpatialindexRtree(const std::filesystem::path& folder);
  ~SpatialindexRtree();

  std::uint64_t count(const Window& window);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace bench
