#pragma once

#include <vector>

#include "range_tree/balance.hpp"
#include "range_tree/plane.hpp"

namespace rangefold {

/// A node on an outer key, as it lies in its page: the share, the children, and then the AUXs' roots.
///
/// Without overlap there is an AUX for each child. With it there is one for each group of children, ordered
/// by the group's last child and then its first.
class OuterNode {
 public:
  struct Child {
    SortKey first;
    RowCount weight;
    PageRef ref;  ///< An outer node on the same key, or a bucket.
  };
  static_assert(sizeof(Child) == 32);

  OuterNode(const Pages& pages, const std::byte* page, bool overlap) : page_(page), overlap_(overlap) {
    require(size() > 0 && size() <= capacity(overlap) && share().rows > 0 && share().rows <= max_word / 4,
            pages, page, "its number of children or its share is impossible");
  }

  [[nodiscard]] static std::size_t capacity(bool overlap) { return overlap ? 20 : 84; }
  /// The groups of children that have an AUX, in their stored order.
  [[nodiscard]] static std::vector<ChildGroup> groups(std::size_t children, bool overlap) {
    std::vector<ChildGroup> groups;
    for (std::size_t last = 1; last <= children; ++last) {
      for (std::size_t first = overlap ? 0 : last - 1; first < last; ++first) groups.push_back({first, last});
    }
    return groups;
  }
  static void encode(unsigned level, Share share, std::span<const Child> children,
                     std::span<const PlaneRoot> auxs, PageBuffer& page) {
    set_header(page, PageKind::outer_node, level, children.size());
    store(page.bytes.data() + header_bytes, share.rows);
    std::memcpy(page.bytes.data() + children_at, children.data(), children.size_bytes());
    std::memcpy(page.bytes.data() + children_at + children.size_bytes(), auxs.data(), auxs.size_bytes());
  }

  [[nodiscard]] std::size_t size() const { return count_of(page_); }
  [[nodiscard]] unsigned level() const { return level_of(page_); }
  [[nodiscard]] Share share() const { return {load<RowCount>(page_ + header_bytes)}; }
  [[nodiscard]] Child child(std::size_t index) const {
    return load<Child>(page_ + children_at + index * sizeof(Child));
  }
  [[nodiscard]] std::vector<SortKey> firsts() const {
    std::vector<SortKey> firsts(size());
    for (std::size_t index = 0; index < firsts.size(); ++index) firsts[index] = child(index).first;
    return firsts;
  }
  [[nodiscard]] PlaneRoot aux(ChildGroup group) const {
    const std::size_t index = overlap_ ? group.end * (group.end - 1) / 2 + group.begin : group.begin;
    return load<PlaneRoot>(page_ + children_at + size() * sizeof(Child) + index * sizeof(PlaneRoot));
  }

 private:
  static constexpr std::size_t children_at = header_bytes + sizeof(RowCount);
  static_assert(children_at + 84 * (sizeof(Child) + sizeof(PlaneRoot)) <= page_bytes);
  static_assert(children_at + 20 * sizeof(Child) + 20 * 21 / 2 * sizeof(PlaneRoot) <= page_bytes);

  const std::byte* page_;
  bool overlap_;
};

/// The page if it is an outer node, or null for a bucket's root. Only outer nodes' levels are comparable.
[[nodiscard]] inline const std::byte* read_outer_page(const Pages& pages, PageRef ref,
                                                      unsigned parent_level) {
  const std::byte* page = pages.read(ref);
  if (kind_of(page) != PageKind::outer_node) return nullptr;
  require(level_of(page) < parent_level, pages, page, "it is not below its parent");
  return page;
}

}  // namespace rangefold
