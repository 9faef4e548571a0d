#pragma once

#include <cstddef>
#include <tuple>
#include <utility>

#include "rangefold/memory/contract.hpp"
#include "rangefold/memory/range.hpp"
#include "rangefold/memory/range_tree.hpp"

namespace rangefold {

/// The empirical cumulative distribution function of a changing sample of k-vectors (1979, section 4).
/// Every single operation takes O(log^k n) time.
template <Ordered... Keys>
class Ecdf {
 public:
  using Point = std::tuple<Keys...>;

  Ecdf() = default;
  template <SourceOf<Point> Source>
  explicit Ecdf(Source&& points) : sample_(points) {}

  void insert(Point point) { sample_.insert(std::move(point)); }
  bool erase(Point point) { return sample_.erase(std::move(point)); }
  [[nodiscard]] std::size_t size() const { return sample_.size(); }

  /// How many points are <= `point` in every component.
  [[nodiscard]] std::size_t count_at_most(const Point& point) const {
    return std::apply([&](const Keys&... keys) { return sample_.count({unbounded, keys}...); }, point);
  }

  /// How many points are < `point` in every component.
  [[nodiscard]] std::size_t count_below(const Point& point) const {
    return std::apply([&](const Keys&... keys) { return sample_.count({unbounded, excluding(keys)}...); },
                      point);
  }

  /// `count_at_most` as a share of the sample; 0 if that is empty.
  [[nodiscard]] double at(const Point& point) const {
    const std::size_t count = count_at_most(point);
    return count == 0 ? 0 : static_cast<double>(count) / static_cast<double>(size());
  }

 private:
  RangeTree<Point, NoValue, Balance::worst_case> sample_;
};

}  // namespace rangefold
