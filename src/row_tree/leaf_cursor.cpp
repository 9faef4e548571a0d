#include "row_tree/leaf_cursor.hpp"

#include <utility>

namespace rangefold {

namespace {
constexpr std::size_t widest_window = 2048;
/// A leaf's blob is written just before it, so a gap up to this many pages between two leaves is a blob.
constexpr storage::PageNumber longest_blob_pages = 32;
}  // namespace

LeafCursor::LeafCursor(RowTree& tree, const std::byte* root, const KeyBox& box, bool wants_payload)
    : tree_(tree), box_(box), wants_payload_(wants_payload) {
  if (level_of(root) == 0) {
    root_leaf_ = root;
    return;
  }
  unopened_.reserve(32);
  leaves_.reserve(32);
  open(root, false);
}

void LeafCursor::open(const std::byte* page, bool is_inside) {
  const RowNode node = tree_.node(page);
  const ChildMasks masks = is_inside ? ChildMasks{low_bits(node.children()), 0} : node.classify(box_);
  std::vector<Pending>& pending = node.level() == 1 ? leaves_ : unopened_;
  const auto first = static_cast<std::ptrdiff_t>(pending.size());
  for_each_bit(masks.inside | masks.crossing, [&](unsigned child) {
    pending.push_back({node.ref(child), node.level(), (masks.inside >> child & 1) != 0});
    if (pending.size() > static_cast<std::size_t>(first) + first_window) return;
    prefetch(tree_.pages().expect(node.ref(child)));
  });
  if (node.level() == 1) return;
  read_ahead(std::span(unopened_).subspan(first));
  std::reverse(unopened_.begin() + first, unopened_.end());
}

void LeafCursor::look_ahead() {
  leaves_.erase(leaves_.begin(), leaves_.begin() + static_cast<std::ptrdiff_t>(next_leaf_));
  next_leaf_ = 0;
  const std::size_t known = window_ == first_window ? 0 : leaves_.size();
  window_ = std::min(2 * window_, widest_window);
  while (leaves_.size() < window_ && !unopened_.empty()) {
    const Pending pending = unopened_.back();
    unopened_.pop_back();
    const std::byte* page = tree_.read(pending.ref, pending.parent_level);
    if (level_of(page) == 0) {
      leaves_.push_back(pending);
    } else {
      open(page, pending.is_inside);
    }
  }
  read_ahead(std::span(leaves_).subspan(known));
}

void LeafCursor::read_ahead(std::span<const Pending> pages) {
  std::vector<PageRef> refs;
  for (const Pending& page : pages) {
    if (tree_.pages().is_verified(page.ref)) continue;
    if (wants_payload_ && !refs.empty() && page.ref.number - refs.back().number <= longest_blob_pages) {
      while (refs.back().number + 1 < page.ref.number) refs.push_back({refs.back().number + 1, 0});
    }
    refs.push_back(page.ref);
  }
  if (refs.size() > 1) tree_.pages().read_ahead(refs);
}

std::optional<LeafRows> LeafCursor::next() {
  while (true) {
    const std::byte* page = std::exchange(root_leaf_, nullptr);
    bool is_inside = false;
    if (page == nullptr) {
      if (window_ == first_window || (!unopened_.empty() && leaves_.size() - next_leaf_ <= window_ / 2))
        look_ahead();
      if (next_leaf_ == leaves_.size()) return std::nullopt;
      const Pending& leaf = leaves_[next_leaf_++];
      page = tree_.read(leaf.ref, 1);
      is_inside = leaf.is_inside;
    }
    const PackedPage packed(tree_.pages(), page);
    // Whoever lists rows reads nearly all of a leaf.
    prefetch(page, page_bytes);
    const Selection selection = is_inside ? Selection(0, packed.rows()) : packed.select(box_);
    if (next_leaf_ < leaves_.size()) tree_.prefetch_page(leaves_[next_leaf_].ref);
    if (!selection.empty()) return LeafRows{page, selection};
  }
}

void copy_rows(RowTree& tree, const std::byte* root, const KeyBox& box, Spool& into) {
  LeafCursor cursor(tree, root, box, into.format().has_payload);
  while (const std::optional<LeafRows> rows = cursor.next()) {
    tree.leaf(rows->leaf).copy_rows(rows->selection, into);
    into.workspace().advance(rows->selection.count());
  }
}

}  // namespace rangefold
