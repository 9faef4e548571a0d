#pragma once

/// The nodes of the one tree behind every container, and the ways to walk them.
///
/// Records lie at the leaves, sorted by key and then by their own <, and every other node has two children
/// (1979, section 2). Each node's AUX covers the records below it. No walk here recurses, since under
/// Balance::none a tree can be as high as it is large.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <forward_list>
#include <memory>
#include <optional>
#include <type_traits>
#include <utility>
#include <vector>

#include "rangefold/memory/balance.hpp"

namespace rangefold::detail {

enum class Side : std::uint8_t { left, right };

[[nodiscard]] constexpr Side opposite(Side side) {
  return side == Side::left ? Side::right : Side::left;
}

/// An AUX that is a mere value, recomputed from the children's, and not a structure to be updated.
template <class Aux>
concept FoldedValue = Aux::is_folded_value;

/// All that tells one kind of tree from another.
template <class RecordType, class KeyOfType, class AuxType, Balance policy, std::size_t capacity,
          class ObserverType = Unobserved>
struct Shape {
  using Record = RecordType;
  using KeyOf = KeyOfType;
  using Aux = AuxType;
  using Observer = ObserverType;
  static constexpr Balance balance = policy;
  static constexpr std::size_t leaf_capacity = capacity;  ///< The most records in a leaf: 1 in the papers.
  static constexpr bool aux_is_folded = FoldedValue<Aux>;
};

template <class TreeShape>
struct Node {
  using Shape = TreeShape;
  using Record = Shape::Record;
  using Aux = Shape::Aux;
  using Key = std::remove_cvref_t<std::invoke_result_t<typename Shape::KeyOf, const Record&>>;

  /// Whether an AUX can be incomplete between updates. A folded value takes no time to complete.
  static constexpr bool defers_work = Shape::balance == Balance::worst_case && !Shape::aux_is_folded;

  /// A node that a rotation here has unlinked, kept until its AUX has been emptied. That AUX holds the
  /// records now at positions [begin, end) below this node.
  struct Discarded {
    std::unique_ptr<Node> node;
    std::size_t begin;
    std::size_t end;
  };

  std::unique_ptr<Node> left;
  std::unique_ptr<Node> right;
  std::optional<Key> split;  ///< The last key on the left. Keys on the right may equal it.
  std::size_t rank = 0;      ///< The number of records below.
  /// The paper's FLAG and L in one number: AUX holds all the records below but the last `missing`.
  std::size_t missing = 0;
  std::forward_list<Discarded> discarded;
  Aux aux = Aux();
  Node* parent = nullptr;
  const Record* last = nullptr;  ///< The last record below: it steers a search among equal keys.
  std::vector<Record> records;   ///< Of a leaf.

  Node() = default;
  Node(const Node&) = delete;
  Node& operator=(const Node&) = delete;
  ~Node() {
    dismantle(std::move(left));
    dismantle(std::move(right));
  }

  [[nodiscard]] static decltype(auto) key_of(const Record& record) { return typename Shape::KeyOf{}(record); }

  [[nodiscard]] static bool precedes(const Record& first, const Record& second) {
    const Key& first_key = key_of(first);
    const Key& second_key = key_of(second);
    return first_key < second_key || (!(second_key < first_key) && first < second);
  }

  [[nodiscard]] bool is_leaf() const { return !left; }
  [[nodiscard]] bool is_flagged() const { return defers_work && missing > 0; }
  [[nodiscard]] double imbalance() const { return is_leaf() ? 0 : beta(left->rank, right->rank); }
  [[nodiscard]] Side side() const { return parent->left.get() == this ? Side::left : Side::right; }
  [[nodiscard]] std::unique_ptr<Node>& child(Side which) { return which == Side::left ? left : right; }

  /// The position, among the parent's records, of the first record below this node.
  [[nodiscard]] std::size_t start_in_parent() const { return side() == Side::left ? 0 : parent->left->rank; }

  /// Takes new children: `first` on the side named, `second` on the other.
  void adopt(Side first_side, std::unique_ptr<Node> first, std::unique_ptr<Node> second) noexcept {
    first->parent = this;
    second->parent = this;
    rank = first->rank + second->rank;
    child(first_side) = std::move(first);
    child(opposite(first_side)) = std::move(second);
    records = std::vector<Record>();
  }

  void become_leaf(std::vector<Record> sorted) noexcept {
    records = std::move(sorted);
    rank = records.size();
    left.reset();
    right.reset();
    split.reset();
  }

  /// Recomputes what follows from the children, or from a leaf's records.
  void refresh() {
    if (is_leaf()) {
      last = &records.back();
      if constexpr (Shape::aux_is_folded) aux = Aux::of(records);
    } else {
      last = right->last;
      split = key_of(*left->last);
      if constexpr (Shape::aux_is_folded) aux = Aux::of(left->aux, right->aux);
    }
  }

 private:
  /// Frees a subtree by turning it into a list, so that each node dies childless.
  static void dismantle(std::unique_ptr<Node> top) noexcept {
    while (top) {
      if (std::unique_ptr<Node> lower = std::move(top->left)) {
        top->left = std::move(lower->right);
        lower->right = std::move(top);
        top = std::move(lower);
      } else {
        top = std::move(top->right);
      }
    }
  }
};

/// Where a record is, or would go.
template <class Node>
struct Place {
  Node* leaf;
  std::size_t offset;
};

/// The place of the first record that does not precede `record`.
template <class Node>
[[nodiscard]] Place<Node> place_of(Node& root, const typename Node::Record& record) {
  const typename Node::Key& key = Node::key_of(record);
  Node* node = &root;
  while (!node->is_leaf()) {
    const bool is_right = *node->split < key || (!(key < *node->split) && *node->left->last < record);
    node = is_right ? node->right.get() : node->left.get();
  }
  const auto found = std::lower_bound(node->records.begin(), node->records.end(), record, Node::precedes);
  return {node, static_cast<std::size_t>(found - node->records.begin())};
}

/// The place of the record that has `position` records before it below `top`.
template <class Node>
[[nodiscard]] Place<Node> place_at(Node& top, std::size_t position) {
  Node* node = &top;
  while (!node->is_leaf()) {
    if (position < node->left->rank) {
      node = node->left.get();
    } else {
      position -= node->left->rank;
      node = node->right.get();
    }
  }
  return {node, position};
}

/// Calls `visit(node, position)` from the leaf up to the root, with the place's position below each node.
/// Returns its position in the whole tree.
template <class Node, class Visit>
std::size_t for_each_ancestor(Place<Node> place, Visit&& visit) {
  std::size_t position = place.offset;
  for (Node* node = place.leaf; node != nullptr; node = node->parent) {
    visit(*node, position);
    if (node->parent != nullptr) position += node->start_in_parent();
  }
  return position;
}

/// The leaf after `leaf`, which must not be the last.
template <class Node>
[[nodiscard]] const Node* next_leaf(const Node* leaf) {
  const Node* node = leaf;
  while (node->side() == Side::right) node = node->parent;
  node = node->parent->right.get();
  while (!node->is_leaf()) node = node->left.get();
  return node;
}

/// Visits, in order, the `count` records from position `begin` below `top`.
template <class Node, class Visit>
void for_each_record(const Node& top, std::size_t begin, std::size_t count, Visit&& visit) {
  auto [leaf, offset] = place_at(top, begin);
  for (; count > 0; --count) {
    while (offset == leaf->records.size()) {
      leaf = next_leaf(leaf);
      offset = 0;
    }
    visit(leaf->records[offset++]);
  }
}

template <class Node, class Visit>
void for_each_record(const Node& top, Visit&& visit) {
  for_each_record(top, 0, top.rank, visit);
}

/// Lists of records are lists of their addresses, so that sorting and merging copy no record.
template <class Record>
using RecordList = std::vector<const Record*>;

template <class Node>
[[nodiscard]] RecordList<typename Node::Record> list_records(const Node& top) {
  RecordList<typename Node::Record> list;
  list.reserve(top.rank);
  for_each_record(top, [&](const auto& record) { list.push_back(&record); });
  return list;
}

}  // namespace rangefold::detail
