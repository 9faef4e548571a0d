#pragma once

/// BALANCE (1979, section 2 and Figure 1), drawn here for a node x that is heavy on the right.
///
///     single:   x(A, y(B, C))         becomes   x(y'(A, B), C)
///     double:   x(A, y(z(B, C), D))   becomes   x(y'(A, B), z'(C, D))
///
/// x stays on top, with the same records and the same AUX. y and z are discarded, and y' and z' need a new
/// AUX each. Nodes are allocated before any link changes, so that a failure loses no record.

#include <cstddef>
#include <memory>
#include <utility>

#include "rangefold/memory/balance.hpp"
#include "rangefold/memory/build.hpp"
#include "rangefold/memory/node.hpp"

namespace rangefold::detail {

/// Gives y' or z' its AUX: at once, or by setting its FLAG.
template <class Node>
void renew(Node& node) {
  node.refresh();
  if constexpr (Node::defers_work) {
    node.missing = node.rank;
  } else if constexpr (!Node::Shape::aux_is_folded) {
    rebuild_aux(node);
  }
}

/// Frees y or z, whose records began at position `begin` below x: at once, or by leaving it to FIXUP.
template <class Node>
void discard(Node& x, std::unique_ptr<Node> old, std::size_t begin) {
  if constexpr (Node::defers_work) {
    const std::size_t end = begin + old->rank;
    x.discarded.push_front({std::move(old), begin, end});
  }
}

template <class Node>
void rotate_once(Node& x, Side heavy) {
  Node::Shape::Observer::on(TreeEvent::single_rotation, x.rank);
  const Side light = opposite(heavy);
  const std::size_t y_begin = x.child(heavy)->start_in_parent();
  auto new_y = std::make_unique<Node>();

  std::unique_ptr<Node> y = std::move(x.child(heavy));
  new_y->adopt(light, std::move(x.child(light)), std::move(y->child(light)));
  x.adopt(light, std::move(new_y), std::move(y->child(heavy)));

  discard(x, std::move(y), y_begin);
  renew(*x.child(light));
  x.refresh();
}

template <class Node>
void rotate_twice(Node& x, Side heavy) {
  Node::Shape::Observer::on(TreeEvent::double_rotation, x.rank);
  const Side light = opposite(heavy);
  const std::size_t y_begin = x.child(heavy)->start_in_parent();
  const std::size_t z_begin = y_begin + x.child(heavy)->child(light)->start_in_parent();
  auto new_y = std::make_unique<Node>();
  auto new_z = std::make_unique<Node>();

  std::unique_ptr<Node> y = std::move(x.child(heavy));
  std::unique_ptr<Node> z = std::move(y->child(light));
  new_y->adopt(light, std::move(x.child(light)), std::move(z->child(light)));
  new_z->adopt(light, std::move(z->child(heavy)), std::move(y->child(heavy)));
  x.adopt(light, std::move(new_y), std::move(new_z));

  discard(x, std::move(y), y_begin);
  discard(x, std::move(z), z_begin);
  renew(*x.left);
  renew(*x.right);
  x.refresh();
}

/// Makes x and the nodes that take part alpha-balanced, given that all are alpha_prime-balanced (Lemma 3).
template <class Node>
void balance(Node& x) {
  const Side heavy = x.left->rank < x.right->rank ? Side::right : Side::left;
  Node& y = *x.child(heavy);
  const Node* z = y.child(opposite(heavy)).get();
  if (z != nullptr && share(z->rank, y.rank) < gamma) {
    rotate_once(x, heavy);
  } else if (z != nullptr && !z->is_leaf()) {
    rotate_twice(x, heavy);
  } else {
    // A leaf of many records stands where the rotation needs a node, so x holds two leaves' worth at most.
    rebuild_subtree(x);
  }
}

}  // namespace rangefold::detail
