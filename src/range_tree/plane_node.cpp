#include "range_tree/plane.hpp"

namespace rangefold {

PlaneNode PlaneNode::decode(const Pages& pages, const PlaneSpec& spec, const std::byte* page) {
  const PlaneNodePage& stored = PlaneNodePage::at(pages, page);
  PlaneNode node{{stored.share}, {}, {}, {stored.labels}};
  for (unsigned child = 0; child < stored.header.count; ++child) {
    node.firsts.push_back({stored.first_keys[child], stored.first_ids[child]});
    node.children.push_back({stored.children[child], stored.weights[child], stored.header.level - 1U});
  }
  require(node.has_leaves() ? stored.header.level == 1 : stored.share <= max_word / 4, pages, page,
          "its share is impossible");
  node.strips.insert(node.strips.end(), stored.values.begin(), stored.values.begin() + spec.source.values);
  return node;
}

PlaneChild PlaneNode::write(PageWriter& writer) const {
  PlaneNodePage stored{.share = share.rows, .labels = strips[0]};
  PlaneChild whole;
  for (std::size_t child = 0; child < children.size(); ++child) {
    stored.first_keys[child] = firsts[child].key;
    stored.first_ids[child] = firsts[child].id;
    stored.children[child] = children[child].ref;
    stored.weights[child] = children[child].weight;
    whole.weight += children[child].weight;
    whole.level = std::max(whole.level, children[child].level + 1);
  }
  std::copy(strips.begin() + 1, strips.end(), stored.values.begin());
  PageBuffer page;
  store(page.bytes.data(), stored);
  set_header(page, PageKind::plane_node, whole.level, children.size());
  whole.ref = writer.write(page);
  return whole;
}

void visit_plane_subtree(const Pages& pages, const PlaneSpec& spec, PageRef ref, const PageVisitor& visit,
                         unsigned parent_level) {
  visit(ref);
  if (parent_level == 1) return;
  const std::byte* page = read_plane_page(pages, ref, parent_level);
  if (level_of(page) == 0) return;
  const PlaneNode node = PlaneNode::decode(pages, spec, page);
  for (unsigned strip = 0; strip < spec.strips(); ++strip) {
    Strip(pages, spec.strip_layout(strip, node.children.size())).visit_pages(node.strips[strip], visit);
  }
  for (const PlaneChild& child : node.children)
    visit_plane_subtree(pages, spec, child.ref, visit, level_of(page));
}

void visit_plane_pages(const Pages& pages, const PlaneSpec& spec, PlaneRoot root, const PageVisitor& visit) {
  Roster(pages, spec.y_roster()).visit_pages(root.y_order, visit);
  visit_plane_subtree(pages, spec, root.tree, visit);
}

}  // namespace rangefold
