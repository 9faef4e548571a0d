#include "pages/fingerprint.hpp"
#include "range_tree/outer_node.hpp"
#include "range_tree/range_tree.hpp"

namespace rangefold {

namespace {

class RangeTreeCheck {
 public:
  RangeTreeCheck(const Pages& pages, Workspace& workspace, const RangeTreeSpec& spec)
      : pages_(pages), workspace_(workspace), spec_(spec) {}

  void check(RangeTreeRoot root, unsigned depth, const RecordVisitor& visit) const {
    if (spec_.is_plane(depth)) return check_plane(pages_, workspace_, spec_.plane(), root, visit);
    check_subtree(root.tree, any_level, depth, visit);
  }

 private:
  void check_subtree(PageRef ref, unsigned parent_level, unsigned depth, const RecordVisitor& visit) const {
    const std::byte* page = spec_.is_sorted_copy() ? nullptr : read_outer_page(pages_, ref, parent_level);
    if (page == nullptr) return RowTree(pages_, spec_.bucket(depth)).check(ref, visit);

    const OuterNode node(pages_, page, spec_.options().overlap);
    const std::vector<SortKey> firsts = node.firsts();
    require(std::is_sorted(firsts.begin() + 1, firsts.end()), pages_, page, "its children are out of order");
    // An AUX need not keep the keys before its own.
    const auto known_to_aux = [&](const Word* row) {
      return std::span(row + depth + 1, row + spec_.shape().width());
    };
    std::vector<Fingerprint> children(node.size());
    for (std::size_t child = 0; child < node.size(); ++child) {
      check_subtree(node.child(child).ref, node.level(), depth, [&](const Word* row) {
        require(child_for(firsts, {row[depth], row[spec_.shape().id_word()]}) == child, pages_, page,
                "a row lies in the wrong child");
        children[child].add(known_to_aux(row));
        visit(row);
      });
      require(children[child].rows == node.child(child).weight, pages_, page,
              "a child's weight is not its number of rows");
      require(node.share().admits(children[child].rows), pages_, page,
              "a child is outside its weight bounds");
    }
    for (const ChildGroup group : OuterNode::groups(node.size(), spec_.options().overlap)) {
      Fingerprint expected;
      for (std::size_t child = group.begin; child < group.end; ++child) expected.add(children[child]);
      Fingerprint found;
      check(node.aux(group), depth + 1, [&](const Word* row) { found.add(known_to_aux(row)); });
      require(found == expected, pages_, page, "an auxiliary tree does not hold its children's rows");
    }
  }

  const Pages& pages_;
  Workspace& workspace_;
  const RangeTreeSpec& spec_;
};

}  // namespace

void visit_range_tree_pages(const Pages& pages, const RangeTreeSpec& spec, RangeTreeRoot root,
                            const PageVisitor& visit, unsigned depth) {
  if (spec.is_plane(depth)) return visit_plane_pages(pages, spec.plane(), root, visit);
  const auto walk = [&](const auto& self, PageRef ref, unsigned parent_level) -> void {
    const std::byte* page = spec.is_sorted_copy() ? nullptr : read_outer_page(pages, ref, parent_level);
    if (page == nullptr) return RowTree(pages, spec.bucket(depth)).visit_pages(ref, visit);
    visit(ref);
    const OuterNode node(pages, page, spec.options().overlap);
    for (const ChildGroup group : OuterNode::groups(node.size(), spec.options().overlap)) {
      visit_range_tree_pages(pages, spec, node.aux(group), visit, depth + 1);
    }
    for (std::size_t child = 0; child < node.size(); ++child) self(self, node.child(child).ref, node.level());
  };
  walk(walk, root.tree, any_level);
}

void check_range_tree(const Pages& pages, Workspace& workspace, const RangeTreeSpec& spec, RangeTreeRoot root,
                      const RecordVisitor& visit) {
  RangeTreeCheck(pages, workspace, spec).check(root, 0, visit);
}

}  // namespace rangefold
