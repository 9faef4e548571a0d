#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>

#include "data/table.hpp"

namespace bench {

/// sdsl's wavelet tree in memory, over the y ranks of 2-D points in x order. A count is four binary searches
/// and two descents.
class WaveletTree {
 public:
  static void create(const std::filesystem::path& file, const Table& table);

  explicit WaveletTree(const std::filesystem::path& file);
  ~WaveletTree();

  [[nodiscard]] std::uint64_t count(const Window& window) const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace bench
