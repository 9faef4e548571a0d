#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <functional>
#include <string_view>
#include <vector>

namespace rangefold::import {

/// About how many different texts there are, to a few percent and in a kilobyte: HyperLogLog (Flajolet and
/// others, 2007).
class DistinctCount {
 public:
  void add(std::string_view text) {
    ranks_.resize(buckets);
    const std::uint64_t hash = std::hash<std::string_view>()(text);
    std::uint8_t& rank = ranks_[hash % buckets];
    rank = std::max(rank, static_cast<std::uint8_t>(std::countl_zero(hash | buckets) + 1));
  }

  void add(const DistinctCount& other) {
    ranks_.resize(std::max(ranks_.size(), other.ranks_.size()));
    for (std::size_t at = 0; at < other.ranks_.size(); ++at)
      ranks_[at] = std::max(ranks_[at], other.ranks_[at]);
  }

  [[nodiscard]] double estimate() const {
    if (ranks_.empty()) return 0;
    double sum = 0;
    for (const std::uint8_t rank : ranks_) sum += std::ldexp(1.0, -rank);
    constexpr double all = buckets;
    const double by_ranks = 0.72 * all * all / sum;
    const auto empty = static_cast<double>(std::ranges::count(ranks_, 0));
    // While many buckets are empty, their number says more.
    return std::round(by_ranks <= 2.5 * all && empty != 0 ? all * std::log(all / empty) : by_ranks);
  }

 private:
  static constexpr std::size_t buckets = 1024;

  /// For each bucket, the most leading zeros of a hash in it, plus one. Empty before the first text.
  std::vector<std::uint8_t> ranks_;
};

}  // namespace rangefold::import
