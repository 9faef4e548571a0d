#pragma once

/// The d-fold tree (1978, section 2): a tree on the first key, whose every AUX is such a tree on the keys
/// that remain. The tree on the last key keeps only a folded value at each node.

#include <cstddef>
#include <tuple>
#include <utility>
#include <vector>

#include "rangefold/memory/balance.hpp"
#include "rangefold/memory/monoid.hpp"
#include "rangefold/memory/node.hpp"
#include "rangefold/memory/tree.hpp"

namespace rangefold::detail {

template <class Point, class Value>
struct Entry {
  Point point;
  [[no_unique_address]] Value value;

  friend bool operator<(const Entry& first, const Entry& second) {
    return first.point < second.point || (!(second.point < first.point) && first.value < second.value);
  }
};

template <std::size_t axis>
struct KeyAt {
  const auto& operator()(const auto& entry) const { return std::get<axis>(entry.point); }
};

/// The AUX of the last key.
template <class Monoid>
struct Folded {
  using Total = TotalOf<Monoid>;
  static constexpr bool is_folded_value = true;

  Total total = Monoid::identity();

  void add(const Total& more) { total = Monoid::combine(std::as_const(total), more); }
  void add_value(const Monoid::Value& value) { add(Total(value)); }

  template <class Entry>
  [[nodiscard]] static Folded of(const std::vector<Entry>& entries) {
    Folded folded;
    for (const Entry& entry : entries) folded.add_value(entry.value);
    return folded;
  }
  [[nodiscard]] static Folded of(const Folded& left, const Folded& right) {
    return {Monoid::combine(left.total, right.total)};
  }
};

/// Leaves of many points are scanned faster than their subtrees could be walked. They spare each outer key
/// its six lowest levels of AUX, and the last key nearly all its nodes.
inline constexpr std::size_t points_per_leaf = 64;

/// `DFoldTree<...>::Type` is the tree on the keys from `axis` on.
template <class Point, class Monoid, Balance policy, std::size_t axis = 0>
struct DFoldTree {
  using Aux = DFoldTree<Point, Monoid, policy, axis + 1>::Type;
  using Type = Tree<Shape<Entry<Point, typename Monoid::Value>, KeyAt<axis>, Aux, policy, points_per_leaf>>;
};

template <class Point, class Monoid, Balance policy, std::size_t axis>
  requires(axis == std::tuple_size_v<Point>)
struct DFoldTree<Point, Monoid, policy, axis> {
  using Type = Folded<Monoid>;
};

/// Splits a box, a tuple of ranges, into O(log^d n) nodes of the last key and as many single entries, and
/// gives those to `sink`, a visitor as in query.hpp. This visitor stands in the tree on key `axis`.
template <class Box, class Sink, std::size_t axis = 0>
struct BoxVisitor {
  static constexpr std::size_t axes = std::tuple_size_v<Box>;

  const Box& box;
  Sink& sink;

  void search(const auto& tree) { tree.visit(std::get<axis>(box), *this); }

  void on_node(const auto& node) {
    if constexpr (axis + 1 == axes) {
      sink.on_node(node);
    } else {
      BoxVisitor<Box, Sink, axis + 1>{box, sink}.search(node.aux);
    }
  }

  void on_record(const auto& entry) {
    if constexpr (axis + 1 == axes) {
      sink.on_record(entry);
    } else if (std::get<axis + 1>(box).contains(std::get<axis + 1>(entry.point))) {
      BoxVisitor<Box, Sink, axis + 1>{box, sink}.on_record(entry);
    }
  }
};

}  // namespace rangefold::detail
