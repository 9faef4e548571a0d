#pragma once

#include <algorithm>
#include <filesystem>
#include <map>
#include <set>
#include <vector>

#include "index/index_state.hpp"
#include "range_tree/outer_node.hpp"

namespace rangefold::testing {

/// The nodes on the first key of an index's first range tree, in its largest run. Two shapes show where the
/// commit between them rebuilt: a node's separators change only if some of its children are rebuilt, and its
/// own bounds stay only if it was not rebuilt from above.
class TreeShape {
 public:
  TreeShape() = default;
  explicit TreeShape(const std::filesystem::path& index) {
    const auto snapshot = detail::IndexState(storage::Store::open(index, false)).snapshot();
    const Forest forest = snapshot->forest();
    if (forest.runs().empty() || forest.table().trees().empty()) return;
    collect(forest.pages, forest.table().trees().front(), forest.runs().front().trees.front().tree,
            {0, {}, {max_word, max_word}});
  }

  [[nodiscard]] unsigned levels() const { return nodes_.empty() ? 0 : nodes_.rbegin()->first.depth + 1; }

  /// The depths of the nodes that had some of their children rebuilt. The root's is 0.
  [[nodiscard]] std::set<unsigned> rebuilt_in(const TreeShape& later) const {
    std::set<unsigned> depths;
    for (const auto& [place, separators] : nodes_) {
      const auto same = later.nodes_.find(place);
      if (same == later.nodes_.end() || same->second == separators) continue;
      // A root that keeps no separator may be that of another run.
      if (place.depth > 0 || std::ranges::find_first_of(separators, same->second) != separators.end())
        depths.insert(place.depth);
    }
    return depths;
  }

  /// Whether the last node on the lowest level is as it was.
  [[nodiscard]] bool far_end_stays_in(const TreeShape& later) const {
    const auto same = later.nodes_.find(nodes_.rbegin()->first);
    return same != later.nodes_.end() && same->second == nodes_.rbegin()->second;
  }

 private:
  struct Place {
    unsigned depth;
    SortKey first;
    SortKey end;

    auto operator<=>(const Place&) const = default;
  };

  void collect(const Pages& pages, const RangeTreeSpec& spec, PageRef ref, Place place) {
    const std::byte* page = pages.read(ref);
    std::vector<SortKey> firsts;
    std::vector<PageRef> children;
    if (kind_of(page) == PageKind::plane_node) {
      const PlaneNode node = PlaneNode::decode(pages, spec.plane(), page);
      firsts = node.firsts;
      for (const PlaneChild& child : node.children) children.push_back(child.ref);
    } else if (kind_of(page) == PageKind::outer_node) {
      const OuterNode node(pages, page, spec.options().overlap);
      firsts = node.firsts();
      for (std::size_t child = 0; child < node.size(); ++child) children.push_back(node.child(child).ref);
    } else {
      return;
    }
    nodes_[place].assign(firsts.begin() + 1, firsts.end());
    firsts.front() = place.first;
    firsts.push_back(place.end);
    for (std::size_t child = 0; child < children.size(); ++child)
      collect(pages, spec, children[child], {place.depth + 1, firsts[child], firsts[child + 1]});
  }

  std::map<Place, std::vector<SortKey>> nodes_;
};

}  // namespace rangefold::testing
