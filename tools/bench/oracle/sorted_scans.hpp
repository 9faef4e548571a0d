#pragma once

/// The right answers to questions of order over 2-D points. Each scans the rows in the order that lets it
/// stop once the answer is certain.

#include <cstddef>
#include <cstdint>

#include "data/windows.hpp"

namespace bench {

/// One number for a list of ids, which changes with their order.
class RankedIds {
 public:
  void add(std::int64_t id) { digest_ += static_cast<double>(id) * static_cast<double>(++size_); }
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] double digest() const { return digest_; }

 private:
  std::size_t size_ = 0;
  double digest_ = 0;
};

/// Stands for the median of no rows. No generated key is negative.
inline constexpr double no_median = -1;

/// The RankedIds digest of the `count` matching rows with the largest values, best first.
Workload scan_for_top(const Table& table, const Windows& windows, std::size_t count);

/// The lower median of the first key, in windows whose counts are known.
Workload scan_for_medians(const Table& table, const Workload& counts);

/// The sum of the ids of the `count` rows nearest to each window's low corner.
Workload scan_for_nearest(const Table& table, const Windows& windows, std::size_t count);

}  // namespace bench
