#pragma once

/// QUERY (1979, section 2): a range is the union of O(log n) disjoint subtrees.
///
/// The visitor is given each of them as `on_node(node)`, with an AUX that is complete. The records of a
/// leaf that the range only cuts are given one at a time, as `on_record(record)`.

#include <algorithm>

#include "rangefold/memory/balance.hpp"
#include "rangefold/memory/node.hpp"
#include "rangefold/memory/range.hpp"

namespace rangefold::detail {

/// A flagged node is answered by its children (1979, section 3). Rotating only eligible nodes ensures that
/// those are not flagged in turn, short of the few smallest.
template <class Node, class Visitor>
void visit_subtree(const Node& node, Visitor& visitor) {
  if (!node.is_flagged()) {
    visitor.on_node(node);
    return;
  }
  Node::Shape::Observer::on(TreeEvent::query_through_flag, node.rank);
  if (node.is_leaf()) {
    for (const auto& record : node.records) visitor.on_record(record);
  } else {
    visit_subtree(*node.left, visitor);
    visit_subtree(*node.right, visitor);
  }
}

template <class Node, class Visitor>
void visit_leaf(const Node& leaf, const Range<typename Node::Key>& range, Visitor& visitor) {
  const auto is_too_low = [&](const auto& record) { return range.low.is_above(Node::key_of(record)); };
  const auto is_low_enough = [&](const auto& record) { return !range.high.is_below(Node::key_of(record)); };
  const auto begin = std::partition_point(leaf.records.begin(), leaf.records.end(), is_too_low);
  const auto end = std::partition_point(begin, leaf.records.end(), is_low_enough);
  if (begin == leaf.records.begin() && end == leaf.records.end()) {
    visit_subtree(leaf, visitor);
  } else {
    std::for_each(begin, end, [&](const auto& record) { visitor.on_record(record); });
  }
}

template <class Node, class Visitor>
void query(const Node& root, const Range<typename Node::Key>& range, Visitor& visitor) {
  // The paths to the two ends of the range run together as far as the first split inside it.
  const Node* fork = &root;
  while (!fork->is_leaf() && !range.contains(*fork->split)) {
    fork = range.low.is_above(*fork->split) ? fork->right.get() : fork->left.get();
  }
  if (fork->is_leaf()) {
    visit_leaf(*fork, range, visitor);
    return;
  }

  // From there on, whatever hangs between the two paths is inside the range. Taking them in step lets
  // their cache misses overlap.
  const Node* low = fork->left.get();
  const Node* high = fork->right.get();
  while (!low->is_leaf() || !high->is_leaf()) {
    if (!low->is_leaf()) {
      const bool goes_left = !range.low.is_above(*low->split);
      if (goes_left) visit_subtree(*low->right, visitor);
      low = goes_left ? low->left.get() : low->right.get();
    }
    if (!high->is_leaf()) {
      const bool goes_right = !range.high.is_below(*high->split);
      if (goes_right) visit_subtree(*high->left, visitor);
      high = goes_right ? high->right.get() : high->left.get();
    }
  }
  visit_leaf(*low, range, visitor);
  visit_leaf(*high, range, visitor);
}

}  // namespace rangefold::detail
