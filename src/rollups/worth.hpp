#pragma once

#include <vector>

#include "rollups/rollup_list.hpp"

namespace rangefold {

/// What rollups cost and save in one run. Times are in units of scanning one row.
class Worth {
 public:
  /// Beside the keys' bits: the question groups by the key with slabs, in bins that only narrow ones fit.
  static constexpr std::uint32_t by_slabs = 1U << max_stored_keys;

  static constexpr double leaf_time = 500;

  Worth(const RowTreeSpec& spec, RowCount rows, std::uint32_t slab_keys);

  /// Of a question that needs the keys that have a bit: by the row tree alone, or by a rollup that has them.
  [[nodiscard]] double scan_time(std::uint32_t keys) const;
  [[nodiscard]] double time(const Rollup& rollup, std::uint32_t keys) const;
  /// How likely such a question is taken to be.
  [[nodiscard]] double weight(std::uint32_t keys) const {
    return weights_[std::popcount(keys & ~by_slabs)] / ((keys & by_slabs) != 0 ? 2 : 1);
  }

  /// The share of the rows that lie in the leaves that one word of a key with slabs runs through.
  [[nodiscard]] double edge_share() const { return edge_share_; }

  [[nodiscard]] double bytes(const Rollup& rollup) const;

 private:
  const RowTreeSpec& spec_;
  double rows_;
  std::uint32_t slab_keys_;
  double slabs_;
  double edge_share_;
  std::array<double, max_rollup_keys + 1> weights_{};
};

/// The positions of the candidates to keep. Each in turn is the one that most shortens the geometric mean of
/// all questions' times for its bytes (after Harinarayan, Rajaraman and Ullman, 1996).
[[nodiscard]] std::vector<std::size_t> worthiest(const Worth& worth, std::span<const Rollup> candidates,
                                                 double room_bytes);

}  // namespace rangefold
