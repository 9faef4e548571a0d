#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <set>
#include <string_view>

namespace bench {

/// The peers that can be skipped.
enum class Peer : std::uint8_t { sqlite, spatialindex, sdsl, boost, kd_tree, scan };

constexpr std::string_view name_of(Peer peer) {
  switch (peer) {
    case Peer::sqlite:
      return "SQLite R*Tree";
    case Peer::spatialindex:
      return "libspatialindex";
    case Peer::sdsl:
      return "sdsl wavelet tree";
    case Peer::boost:
      return "Boost rtree";
    case Peer::kd_tree:
      return "k-d tree";
    case Peer::scan:
      return "SIMD scan";
  }
  return {};
}

/// The size at which the targets were set.
inline constexpr std::size_t standard_rows = 10'000'000;

struct Settings {
  std::size_t rows = standard_rows;
  /// 0: enough to outgrow the RAM.
  std::uint64_t huge_rows = 0;
  std::filesystem::path data;
  /// Empty if there is none to run.
  std::filesystem::path command;
  std::set<Peer> skipped;
  bool keep_indexes = false;
  bool cpu_time = false;

  [[nodiscard]] bool wants(Peer peer) const { return !skipped.contains(peer); }
};

}  // namespace bench
