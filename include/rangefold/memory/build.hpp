#pragma once

/// BUILD (1978, section 3): a perfectly balanced tree from a sorted list, with no further sorting but that
/// of the leaves. Each call hands its list back in the order that AUX wants, so its caller need only merge.

#include <algorithm>
#include <cstddef>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "rangefold/memory/contract.hpp"
#include "rangefold/memory/node.hpp"

namespace rangefold::detail {

/// Compares the entries of a RecordList as `Structure` orders their records.
template <class Structure>
inline constexpr auto in_order_of =
    [](const auto* first, const auto* second) { return Structure::precedes(*first, *second); };

template <class Node>
using RecordSpan = std::span<const typename Node::Record*>;

/// Fills the empty AUX of a node whose records, in `list`, are in AUX's order if it has one.
template <class Node>
void fill_aux(Node& node, RecordSpan<Node> list) {
  if constexpr (Presortable<typename Node::Aux>) {
    node.aux.assign_sorted(list);
  } else if constexpr (!Node::Shape::aux_is_folded) {
    for (const auto* record : list) node.aux.insert(*record);
  }
}

template <class Node>
[[nodiscard]] std::unique_ptr<Node> build(RecordSpan<Node> list);

/// Replaces all that is below `node` by the sorted `list`, which may point into it. If that throws, the
/// node is as it was.
template <class Node>
void build_below(Node& node, RecordSpan<Node> list) {
  if (list.size() <= Node::Shape::leaf_capacity) {
    std::vector<typename Node::Record> records;
    records.reserve(list.size());
    for (const auto* record : list) records.push_back(*record);
    node.become_leaf(std::move(records));
  } else {
    std::unique_ptr<Node> left = build<Node>(list.first(list.size() / 2));
    std::unique_ptr<Node> right = build<Node>(list.subspan(list.size() / 2));
    node.adopt(Side::left, std::move(left), std::move(right));
  }
}

/// `list` is not empty. It comes in the tree's order and, if AUX is Presortable, leaves in AUX's.
template <class Node>
std::unique_ptr<Node> build(RecordSpan<Node> list) {
  auto node = std::make_unique<Node>();
  build_below(*node, list);
  node->refresh();
  if constexpr (Presortable<typename Node::Aux>) {
    const auto order = in_order_of<typename Node::Aux>;
    if (node->is_leaf()) {
      std::sort(list.begin(), list.end(), order);
    } else {
      const RecordList<typename Node::Record> halves(list.begin(), list.end());
      const auto middle = halves.begin() + node->left->rank;
      std::merge(halves.begin(), middle, middle, halves.end(), list.begin(), order);
    }
  }
  fill_aux(*node, list);
  return node;
}

/// Rebuilds a subtree into perfect balance. Its root keeps its records, and so its AUX.
template <class Node>
void rebuild_subtree(Node& node) {
  auto list = list_records(node);
  build_below(node, list);
  node.refresh();
}

/// Fills the empty AUX of a node whose children are in place.
template <class Node>
void rebuild_aux(Node& node) {
  auto list = list_records(node);
  if constexpr (Presortable<typename Node::Aux>) {
    std::sort(list.begin(), list.end(), in_order_of<typename Node::Aux>);
  }
  fill_aux(node, list);
}

}  // namespace rangefold::detail
