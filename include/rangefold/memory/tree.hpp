#pragma once

/// INSERT and its mirror image, under each policy (1978, sections 2 and 3; 1979, sections 2 and 3).

#include <algorithm>
#include <cstddef>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "rangefold/memory/balance.hpp"
#include "rangefold/memory/build.hpp"
#include "rangefold/memory/check.hpp"
#include "rangefold/memory/fixup.hpp"
#include "rangefold/memory/node.hpp"
#include "rangefold/memory/query.hpp"
#include "rangefold/memory/range.hpp"
#include "rangefold/memory/rotate.hpp"

namespace rangefold::detail {

/// A search tree on one key, with an AUX at every node.
///
/// An update that throws leaves the records as they were, and the tree stale: its links, ranks and records
/// hold, but nothing else is trusted, since an AUX that threw may be in any state. A stale tree answers by
/// scanning, and the next update rebuilds it.
template <class Shape>
class Tree {
 public:
  using Node = detail::Node<Shape>;
  using Record = Node::Record;
  using Key = Node::Key;

  Tree() = default;
  explicit Tree(const std::vector<Record>& records) {
    RecordList<Record> list;
    list.reserve(records.size());
    for (const Record& record : records) list.push_back(&record);
    std::sort(list.begin(), list.end(), in_order_of<Node>);
    assign(std::move(list));
  }
  Tree(const Tree& other) { assign(other.list()); }
  Tree(Tree&&) noexcept = default;
  Tree& operator=(const Tree& other) {
    if (this != &other) assign(other.list());
    return *this;
  }
  Tree& operator=(Tree&&) noexcept = default;
  ~Tree() = default;

  /// Takes a copy, as `erase` does, since the record given may be one of the tree's own.
  void insert(Record record) {
    if (is_stale_) rebuild();
    if (!root_) {
      assign({&record});
      return;
    }
    const Place<Node> place = place_of(*root_, record);
    is_stale_ = true;
    const std::size_t position = for_each_ancestor(place, [&](Node& node, std::size_t below) {
      if constexpr (!Shape::aux_is_folded) insert_into_aux(node, below, record);
    });
    put(place, std::move(record));
    try {
      rebalance_from(place.leaf);
    } catch (...) {
      take(place_at(*root_, position));
      throw;
    }
    is_stale_ = false;
  }

  bool erase(Record record) {
    if (is_stale_) rebuild();
    if (!root_) return false;
    const Place<Node> place = place_of(*root_, record);
    if (place.offset == place.leaf->records.size()) return false;
    const Record& held = place.leaf->records[place.offset];
    if (precedes(record, held)) return false;

    is_stale_ = true;
    const std::size_t position = for_each_ancestor(place, [&](Node& node, std::size_t below) {
      if constexpr (!Shape::aux_is_folded) erase_from_aux(node, below, held);
    });
    record = take(place);
    try {
      rebalance_from(place.leaf->records.empty() ? unlink(*place.leaf) : place.leaf);
    } catch (...) {
      put(place_at(*root_, position), std::move(record));
      throw;
    }
    is_stale_ = false;
    return true;
  }

  /// query.hpp describes the visitor.
  template <class Visitor>
  void visit(const Range<Key>& range, Visitor& visitor) const {
    if (is_stale_) {
      for_each([&](const Record& record) {
        if (range.contains(Node::key_of(record))) visitor.on_record(record);
      });
    } else if (root_) {
      detail::query(*root_, range, visitor);
    }
  }

  template <class Visit>
  void for_each(Visit&& visit) const {
    if (root_) for_each_record(*root_, visit);
  }

  [[nodiscard]] std::size_t size() const { return root_ ? root_->rank : 0; }
  void rebuild() { assign(list()); }
  void check() const {
    if (root_ && !is_stale_) detail::check_tree(*root_);
  }

  // A tree is Presortable, so one tree's BUILD merges for the next.
  [[nodiscard]] static bool precedes(const Record& first, const Record& second) {
    return Node::precedes(first, second);
  }
  void assign_sorted(std::span<const Record* const> sorted) {
    assign(RecordList<Record>(sorted.begin(), sorted.end()));
  }

 private:
  [[nodiscard]] RecordList<Record> list() const {
    return root_ ? list_records(*root_) : RecordList<Record>();
  }

  void assign(RecordList<Record> sorted) {
    root_ = sorted.empty() ? nullptr : detail::build<Node>(sorted);
    is_stale_ = false;
  }

  static void put(Place<Node> place, Record record) {
    place.leaf->records.insert(place.leaf->records.begin() + place.offset, std::move(record));
    for (Node* node = place.leaf; node != nullptr; node = node->parent) ++node->rank;
  }

  static Record take(Place<Node> place) {
    Record record = std::move(place.leaf->records[place.offset]);
    place.leaf->records.erase(place.leaf->records.begin() + place.offset);
    for (Node* node = place.leaf; node != nullptr; node = node->parent) --node->rank;
    return record;
  }

  /// Removes an empty leaf. Its parent, which is returned, takes over what was below its sibling.
  Node* unlink(Node& leaf) noexcept {
    Node* parent = leaf.parent;
    if (parent == nullptr) {
      root_.reset();
      return nullptr;
    }
    const std::unique_ptr<Node> sibling = std::move(parent->child(opposite(leaf.side())));
    if (sibling->is_leaf()) {
      parent->become_leaf(std::move(sibling->records));
    } else {
      parent->adopt(Side::left, std::move(sibling->left), std::move(sibling->right));
    }
    return parent;
  }

  [[nodiscard]] static bool must_panic(const Node& node) {
    return Shape::balance != Balance::none && node.imbalance() > panic_above_beta;
  }

  /// A leaf that has outgrown its capacity, or a subtree that would not fill half a leaf.
  [[nodiscard]] static bool has_wrong_size(const Node& node) {
    return node.is_leaf() ? node.rank > Shape::leaf_capacity : node.rank <= Shape::leaf_capacity / 2;
  }

  /// Restores the path from `bottom` to the root, after a record has come or gone there.
  ///
  /// Balance::rebuild is PANIC alone. The rotating policies act before PANIC is due, which confines it to
  /// nodes of a few dozen records (1979, Lemmas 5 and 8).
  static void rebalance_from(Node* bottom) {
    Node* highest = nullptr;
    for (Node* node = bottom; node != nullptr; node = node->parent) {
      if (must_panic(*node) || has_wrong_size(*node)) highest = node;
    }
    if (highest != nullptr) {
      if (must_panic(*highest)) Shape::Observer::on(TreeEvent::panic, highest->rank);
      rebuild_subtree(*highest);
      bottom = highest;
    }

    for (Node* node = bottom; node != nullptr; node = node->parent) {
      node->refresh();
      if constexpr (Node::defers_work) {
        do_fixups(*node);
        if (node->imbalance() > rotate_above_beta && is_eligible(*node)) detail::balance(*node);
      } else if constexpr (Shape::balance == Balance::rotate || Shape::balance == Balance::worst_case) {
        if (node->imbalance() > rotate_above_beta) detail::balance(*node);
      }
    }
  }

  std::unique_ptr<Node> root_;
  bool is_stale_ = false;
};

}  // namespace rangefold::detail
