#pragma once

#include <cstddef>
#include <optional>
#include <tuple>
#include <utility>
#include <vector>

#include "rangefold/error.hpp"
#include "rangefold/memory/contract.hpp"
#include "rangefold/memory/monoid.hpp"
#include "rangefold/memory/range.hpp"
#include "rangefold/memory/range_tree.hpp"

namespace rangefold {

/// A changing set of k-vectors that tells whether a vector is maximal: whether no member is >= it in every
/// component and > it in one. Every single operation takes O(log^(k-1) n) time (1979, Theorem 3).
///
/// The theorem's basis splits a vector into HEAD and TAIL and asks two range maxima. Here that basis serves
/// for every k, with the first component as the value and the others as the keys of one tree. The bounds are
/// those of the paper's induction, which keeps two structures at each step.
template <Ordered Head, Ordered... Tail>
  requires(sizeof...(Tail) >= 1)
class Maxima {
 public:
  using Point = std::tuple<Head, Tail...>;

  Maxima() = default;
  template <SourceOf<Point> Source>
  explicit Maxima(Source&& points) {
    std::vector<typename Tree::Entry> entries;
    for (const Point& point : detail::collect<Point>(points)) entries.push_back({tail(point), head(point)});
    heads_by_tail_ = Tree(entries);
  }

  void insert(const Point& point) { heads_by_tail_.insert(tail(point), head(point)); }
  bool erase(const Point& point) { return heads_by_tail_.erase(tail(point), head(point)); }
  [[nodiscard]] std::size_t size() const { return heads_by_tail_.size(); }

  /// `point` need not be a member. Equal vectors do not dominate each other.
  [[nodiscard]] bool is_maximal(const Point& point) const {
    if (detail::is_nan(point)) throw Error(ErrorCode::invalid_argument, "a NaN cannot be compared");

    // First condition: no member that is at least as large in the tail has a larger head.
    const std::optional<Head> best = largest_head(point, std::nullopt, Axes());
    if (!best || *best < head(point)) return true;
    if (head(point) < *best) return false;

    // Second condition, for a tie: no member that is larger somewhere in the tail has as large a head.
    for (std::size_t axis = 0; axis < sizeof...(Tail); ++axis) {
      const std::optional<Head> rival = largest_head(point, axis, Axes());
      if (rival && !(*rival < head(point))) return false;
    }
    return true;
  }

 private:
  using Tree = RangeTree<std::tuple<Tail...>, MaxOf<Head>, Balance::worst_case>;
  using Axes = std::index_sequence_for<Tail...>;

  [[nodiscard]] static const Head& head(const Point& point) { return std::get<0>(point); }

  [[nodiscard]] static std::tuple<Tail...> tail(const Point& point) {
    return std::apply([](const Head&, const Tail&... rest) { return std::tuple<Tail...>(rest...); }, point);
  }

  template <class Key>
  [[nodiscard]] static Range<Key> from(const Key& key, bool is_strict) {
    if (is_strict) return {excluding(key), unbounded};
    return {key, unbounded};
  }

  /// Among the members whose tail is >= that of `point`, and > it on `strict_axis` if there is one.
  template <std::size_t... axes>
  [[nodiscard]] std::optional<Head> largest_head(const Point& point, std::optional<std::size_t> strict_axis,
                                                 std::index_sequence<axes...> /*axes*/) const {
    return heads_by_tail_.fold(from(std::get<axes + 1>(point), strict_axis == axes)...);
  }

  Tree heads_by_tail_;
};

}  // namespace rangefold
