#pragma once

/// The tree's invariants, as code.

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <string>
#include <vector>

#include "rangefold/error.hpp"
#include "rangefold/memory/balance.hpp"
#include "rangefold/memory/build.hpp"
#include "rangefold/memory/contract.hpp"
#include "rangefold/memory/node.hpp"

namespace rangefold::detail {

inline void require(bool holds, const char* invariant) {
  if (!holds) throw Error(ErrorCode::damaged, std::string("the tree breaks its rule that ") + invariant);
}

template <class T>
[[nodiscard]] bool are_equivalent(const T& first, const T& second) {
  return !(first < second) && !(second < first);
}

/// Checks that `aux` holds the records at positions [begin, end) below `node`, as far as it lets itself be
/// examined: through `check()` and `for_each(visit)`, if it has them.
template <class Node>
void check_aux(const typename Node::Aux& aux, const Node& node, std::size_t begin, std::size_t end) {
  using Record = Node::Record;
  require(begin <= end && end <= node.rank, "an AUX covers only records below its node");
  if constexpr (requires { aux.check(); }) aux.check();

  std::vector<Record> held;
  const auto note = [&](const Record& record) { held.push_back(record); };
  if constexpr (requires { aux.for_each(note); }) {
    aux.for_each(note);
    std::vector<Record> due;
    for_each_record(node, begin, end - begin, [&](const Record& record) { due.push_back(record); });
    const auto less = [](const Record& first, const Record& second) { return first < second; };
    std::sort(held.begin(), held.end(), less);
    std::sort(due.begin(), due.end(), less);
    require(std::equal(held.begin(), held.end(), due.begin(), due.end(), are_equivalent<Record>),
            "an AUX holds the records below its node");
  }
}

template <class Node>
void check_folded(const Node& node) {
  using Aux = Node::Aux;
  if constexpr (std::equality_comparable<decltype(node.aux.total)>) {
    const Aux due = node.is_leaf() ? Aux::of(node.records) : Aux::of(node.left->aux, node.right->aux);
    require(due.total == node.aux.total || detail::is_nan(due.total),
            "a node's total is that of its records");
  }
}

template <class Node>
void check_leaf(const Node& leaf) {
  require(leaf.rank == leaf.records.size(), "a leaf's rank counts its records");
  require(leaf.rank >= 1 && leaf.rank <= Node::Shape::leaf_capacity, "a leaf is neither empty nor overfull");
  require(leaf.last == &leaf.records.back(), "a leaf knows its last record");
}

template <class Node>
void check_branch(const Node& node) {
  require(node.right && node.records.empty(), "a branch has two children and no records");
  require(node.left->parent == &node && node.right->parent == &node, "children know their parent");
  require(node.rank == node.left->rank + node.right->rank, "ranks add up");
  require(node.last == node.right->last, "a branch knows its last record");
  require(are_equivalent<typename Node::Key>(*node.split, Node::key_of(*node.left->last)),
          "a split is the last key on the left");

  constexpr Balance policy = Node::Shape::balance;
  if constexpr (policy != Balance::none) {
    const bool may_wait = policy == Balance::rebuild || Node::defers_work;
    require(node.imbalance() <= (may_wait ? panic_above_beta : rotate_above_beta), "balance is bounded");
  }

  // Unlinking a leaf lifts its sibling's children, of three records at most, whatever their flags.
  constexpr std::size_t largest_lifted = 3;
  for (const Node* child : {node.left.get(), node.right.get()}) {
    require(!node.is_flagged() || !child->is_flagged() || child->rank <= largest_lifted,
            "a flagged node has no flagged child");
  }
}

/// Throws ErrorCode::damaged, naming the first invariant that does not hold.
template <class Node>
void check_tree(const Node& root) {
  std::vector<const Node*> pending{&root};
  while (!pending.empty()) {
    const Node& node = *pending.back();
    pending.pop_back();
    if (node.is_leaf()) {
      check_leaf(node);
    } else {
      check_branch(node);
      pending.insert(pending.end(), {node.left.get(), node.right.get()});
    }
    if constexpr (Node::Shape::aux_is_folded) {
      check_folded(node);
    } else {
      check_aux(node.aux, node, 0, node.rank - node.missing);
      for (const auto& old : node.discarded) check_aux(old.node->aux, node, old.begin, old.end);
    }
  }
  const auto list = list_records(root);
  require(std::is_sorted(list.begin(), list.end(), in_order_of<Node>), "records are in order");
}

}  // namespace rangefold::detail
