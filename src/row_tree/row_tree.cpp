#include "row_tree/row_tree.hpp"

#include "storage/blob.hpp"

namespace rangefold {

Subtree RowTree::describe(PageRef root) {
  const std::byte* page = read(root);
  Subtree whole = level_of(page) == 0 ? leaf(page).describe() : Subtree(shape());
  if (level_of(page) > 0) {
    const Fragment children = node(page).decode();
    for (const Subtree& child : children.subtrees) whole.add(child, shape());
  }
  whole.set_ref(root);
  return whole;
}

void RowTree::visit_leaves(const Subtree& root,
                           const std::function<void(const Subtree&, const RowLeaf&)>& visit) {
  const auto walk = [&](const auto& self, const Subtree& own, unsigned parent_level) -> void {
    const std::byte* page = read(own.ref(), parent_level);
    if (level_of(page) == 0) return visit(own, leaf(page));
    const Fragment children = node(page).decode();
    std::vector<PageRef> refs;
    refs.reserve(children.subtrees.size());
    for (const Subtree& child : children.subtrees) refs.push_back(child.ref());
    pages_.read_ahead(refs);
    for (const Subtree& child : children.subtrees) self(self, child, level_of(page));
  };
  walk(walk, root, any_level);
}

void RowTree::visit_pages(PageRef root, const PageVisitor& visit, const PageVisitor& payload) {
  const auto walk = [&](const auto& self, PageRef ref, unsigned parent_level) -> void {
    visit(ref);
    if (parent_level == 1 && !shape().has_payload) return;
    const std::byte* page = read(ref, parent_level);
    if (level_of(page) == 0) {
      if (const PageRef blob = leaf(page).blob())
        storage::visit_blob(pages_, blob, payload ? payload : visit);
      return;
    }
    const RowNode parent = node(page);
    for (unsigned child = 0; child < parent.children(); ++child)
      self(self, parent.ref(child), parent.level());
  };
  walk(walk, root, any_level);
}

}  // namespace rangefold
