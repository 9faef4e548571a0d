#pragma once

#include <utility>

#include "row_tree/row_tree.hpp"

namespace rangefold {

/// Where a leaf's bounds are stored. The page is null for a root.
struct LeafParent {
  const std::byte* page = nullptr;
  unsigned child = 0;
};

/// The walk behind counts, sums, groups and grids. Its `Tally` has:
///
/// - `std::optional<std::uint64_t> meet(const RowNode&, unsigned child, bool is_inside)`, for each subtree
///   that meets the box. It either adds up one that lies inside, or returns a bit for each column of its
///   leaves that it will read.
/// - `void add(const RowLeaf&, const Selection&, LeafParent)`, for a leaf that has rows in the box.
///
/// Pages are read in waves, so that their cache misses overlap.
template <class Tally>
class Search {
 public:
  Search(RowTree& tree, const KeyBox& box, Tally& tally, double most_pages = any_pages)
      : tree_(tree), box_(box), tally_(tally), most_pages_(most_pages) {}

  /// False if it gave up, because it expected to read more than `most_pages`.
  bool walk(const std::byte* root) {
    Wave wave;
    return visit(root, {}, box_.restricted(), wave) && walk(wave);
  }

 private:
  struct Wave {
    struct Page {
      PageRef ref;
      LeafParent parent;
      std::uint64_t columns;
      std::uint32_t cut;  ///< A bit for each key in which some of its rows may lie outside the box.
    };
    static constexpr std::size_t enough = 64;
    union {
      std::array<Page, 2 * enough> pages;  ///< In a union, so that it is not cleared for each search.
    };
    std::size_t size = 0;
    double expected_pages = 0;  ///< In it and below it.

    Wave() {}  // NOLINT(modernize-use-equals-default)
  };

  bool visit(const std::byte* page, LeafParent parent, std::uint32_t cut, Wave& next) {
    if (level_of(page) == 0) {
      const RowLeaf leaf = tree_.leaf(page);
      const Selection selection = leaf.packed().select(box_, cut);
      if (!selection.empty()) tally_.add(leaf, selection, parent);
      return true;
    }
    const RowNode node = tree_.node(page);
    const ChildMasks masks = node.classify(box_, cut);
    if (most_pages_ < any_pages) {
      next.expected_pages += tree_.pages_below(node, masks, box_).value_or(0);
      if (next.expected_pages > most_pages_) return false;
    }
    for_each_bit(masks.inside | masks.crossing, [&](unsigned child) {
      const bool is_inside = (masks.inside >> child & 1) != 0;
      const std::optional<std::uint64_t> columns = tally_.meet(node, child, is_inside);
      if (!columns) return;
      next.pages[next.size++] = {
          node.ref(child), {page, child}, *columns, is_inside ? 0 : node.keys_cutting(child, box_, cut)};
    });
    return true;
  }

  /// Reads a page whose first lines have arrived, and asks for those that visit() needs.
  void prepare(const typename Wave::Page& page) {
    const std::byte* bytes = tree_.read(page.ref, level_of(page.parent.page));
    if (level_of(bytes) == 0)
      PackedPage(tree_.pages(), bytes).prefetch_columns(page.cut | page.columns);
    else
      tree_.node(bytes).prefetch_bounds(page.cut | (page.columns & low_bits(tree_.shape().keys)));
  }

  void read_ahead(std::span<const typename Wave::Page> pages) const {
    std::vector<PageRef> unread;
    for (const auto& page : pages) {
      if (!tree_.pages().is_verified(page.ref)) unread.push_back(page.ref);
    }
    if (unread.size() > 1) tree_.pages().read_ahead(unread);
  }

  bool walk(Wave& wave) {
    constexpr std::size_t ahead = 10;
    constexpr std::size_t prepared_ahead = 4;
    const std::span pages(wave.pages.data(), std::exchange(wave.size, 0));
    if (pages.empty()) return true;
    const auto expect = [&](std::size_t at) {
      if (at < pages.size())
        prefetch(tree_.pages().expect(pages[at].ref), first_heads_at(tree_.shape().width()));
    };
    for (std::size_t at = 0; at < ahead; ++at) expect(at);
    if (tree_.pages().is_cold()) read_ahead(pages);
    Wave next;
    for (std::size_t at = 0, prepared = 0; at < pages.size(); ++at) {
      expect(at + ahead);
      while (prepared < std::min(pages.size(), at + prepared_ahead)) prepare(pages[prepared++]);
      if (!visit(tree_.pages().address(pages[at].ref.number), pages[at].parent, pages[at].cut, next))
        return false;
      if (next.size >= Wave::enough && !walk(next)) return false;
    }
    return walk(next);
  }

  RowTree& tree_;
  const KeyBox& box_;
  Tally& tally_;
  double most_pages_;
};

}  // namespace rangefold
