#pragma once

/// FLAG and FIXUP (1979, section 3): the work that a rotation leaves, done a few records at a time.
///
/// The paper keeps with each AUX a list L of its records. Here an AUX that is being filled, or emptied,
/// always holds a span of neighbouring records, so two positions stand for the list. That also settles
/// deletion, which the paper leaves out: an update reaches such an AUX only if it falls within the span.
///
/// Finding a position costs a descent, so an update may follow O(log^2 n) pointers. That is within Theorem 2,
/// unless the inner structure updates in less than logarithmic time.

#include <algorithm>
#include <cstddef>

#include "rangefold/memory/node.hpp"

namespace rangefold::detail {

/// Tells a node's AUX, and any that it has discarded, of a record about to be put at `position` below it.
template <class Node>
void insert_into_aux(Node& node, std::size_t position, const typename Node::Record& record) {
  if (position <= node.rank - node.missing) {
    node.aux.insert(record);
  } else {
    ++node.missing;
  }
  for (auto& old : node.discarded) {
    if (position >= old.end) continue;
    if (position > old.begin) {
      old.node->aux.insert(record);
    } else {
      ++old.begin;
    }
    ++old.end;
  }
}

/// The same for the record about to be taken from `position`.
template <class Node>
void erase_from_aux(Node& node, std::size_t position, const typename Node::Record& record) {
  if (position < node.rank - node.missing) {
    node.aux.erase(record);
  } else {
    --node.missing;
  }
  for (auto& old : node.discarded) {
    if (position >= old.end) continue;
    if (position >= old.begin) {
      old.node->aux.erase(record);
    } else {
      --old.begin;
    }
    --old.end;
  }
}

template <class Node>
[[nodiscard]] bool is_unified(const Node& node) {
  return node.missing == 0 && node.discarded.empty();
}

/// FIXUP, up to `allowed` times: each adds a record to the node's AUX, or takes one from a discarded AUX,
/// which is destroyed only when empty. Returns how many of the fixups allowed are left.
template <class Node>
[[nodiscard]] std::size_t fixup(Node& node, std::size_t allowed) {
  if (node.missing > 0) {
    const std::size_t count = std::min(allowed, node.missing);
    for_each_record(node, node.rank - node.missing, count,
                    [&](const auto& record) { node.aux.insert(record); });
    node.missing -= count;
    allowed -= count;
  }
  while (allowed > 0 && !node.discarded.empty()) {
    auto& old = node.discarded.front();
    const std::size_t count = std::min(allowed, old.end - old.begin);
    for_each_record(node, old.begin, count, [&](const auto& record) { old.node->aux.erase(record); });
    old.begin += count;
    allowed -= count;
    if (old.begin == old.end) node.discarded.pop_front();
  }
  return allowed;
}

/// A node's near descendants are itself, its children, its grandchildren and its great-grandchildren.
inline constexpr int near_generations = 3;

/// Spends fixups on the near descendants, and returns how many are left.
template <class Node>
std::size_t fixup_near(Node& node, std::size_t allowed, int generations = near_generations) {
  if (allowed == 0) return 0;
  if (!is_unified(node)) allowed = fixup(node, allowed);
  if (generations == 0 || node.is_leaf()) return allowed;
  allowed = fixup_near(*node.left, allowed, generations - 1);
  return fixup_near(*node.right, allowed, generations - 1);
}

/// What each update does at each node of its path.
template <class Node>
void do_fixups(Node& node) {
  fixup_near(node, node.is_leaf() ? node.rank : fixups_allowed(node.left->rank, node.right->rank));
}

/// A node may be rotated when all its near descendants are unified.
template <class Node>
[[nodiscard]] bool is_eligible(const Node& node, int generations = near_generations) {
  if (!is_unified(node)) return false;
  if (generations == 0 || node.is_leaf()) return true;
  return is_eligible(*node.left, generations - 1) && is_eligible(*node.right, generations - 1);
}

}  // namespace rangefold::detail
