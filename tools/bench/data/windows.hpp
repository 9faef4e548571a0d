#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>

#include "data/table.hpp"

namespace bench {

/// Questions and their right answers. Counts and sums of ids stay below 2^53, so doubles hold them exactly.
struct Workload {
  Windows windows;
  Numbers answers;
  /// The relative error that an answer may have.
  double tolerance = 0;

  /// The first `count` questions, or all if there are fewer.
  [[nodiscard]] Workload first(std::size_t count) const;
};

/// Reorders the questions so that every prefix has a fair share of small and large answers. A slow contender
/// answers only a prefix, and with a random one its mean time would be off by tens of percent.
Workload with_fair_prefixes(const Workload& workload);

/// Boxes with corners at two random rows.
Windows wide_windows(const Table& table, std::size_t count, std::uint64_t seed);

/// Cubes at random places in the unit cube, each with this share of its volume.
Windows cube_windows(std::size_t dimensions, std::size_t count, double share, std::uint64_t seed);

/// Cubes centred on random rows, each sized to hold about `matches` rows however dense they are there.
Windows windows_matching(const Table& table, std::size_t count, double matches,
                         const std::function<std::uint64_t(const Window&)>& count_rows, std::uint64_t seed);

}  // namespace bench
