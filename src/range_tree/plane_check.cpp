#include "range_tree/plane_builder.hpp"
#include "range_tree/strip_writer.hpp"

namespace rangefold {

namespace {

/// Verifies a subtree, and returns its rows in the order that its strips give them.
Spool checked_plane_rows(const Pages& pages, Workspace& workspace, const PlaneSpec& spec, PageRef ref,
                         unsigned parent_level) {
  Spool rows(workspace, spec.shape().format());
  const std::byte* page = read_plane_page(pages, ref, parent_level);
  if (level_of(page) == 0) {
    copy_plane_leaf(pages, page, rows);
    return rows;
  }
  const PlaneNode node = PlaneNode::decode(pages, spec, page);
  require(std::is_sorted(node.firsts.begin() + 1, node.firsts.end()), pages, page,
          "its children are out of order");
  std::vector<Spool> parts;
  RowCount weight = 0;
  for (const PlaneChild& child : node.children) {
    parts.push_back(checked_plane_rows(pages, workspace, spec, child.ref, level_of(page)));
    parts.back().close();
    require(parts.back().size() == child.weight, pages, page, "a child's weight is not its number of rows");
    require(node.has_leaves() ? child.weight >= spec.least_leaf_rows() : node.share.admits(child.weight),
            pages, page, "a child is outside its weight bounds");
    weight += child.weight;
  }

  for (unsigned strip = 0; strip < spec.strips(); ++strip) {
    const StripLayout& layout = spec.strip_layout(strip, parts.size());
    check_strip(pages, layout, spec.node_size, node.strips[strip]);
    require(node.strips[strip].rows == weight, pages, page, "a strip is not as long as its node is heavy");
    std::vector<Spool::Reader> readers(parts.begin(), parts.end());
    std::optional<Spool::Reader> in_order;
    if (strip > 0) in_order.emplace(rows);
    Strip(pages, layout).for_each(node.strips[strip], [&](StripItem item) {
      Spool::Reader& reader = strip == 0 ? readers[item.label] : *in_order;
      const Word* row = reader.front();
      require(row != nullptr, pages, page, "a strip has too many labels of one child");
      const StripItem expected =
          spec.strip_item(strip, row, child_for(node.firsts, PlaneSpec::x_order().of(row)));
      require(item.label == expected.label && item.value_bits == expected.value_bits, pages, page,
              "a strip does not match the rows below it");
      if (strip == 0) rows.append(row);
      reader.pop();
    });
  }
  return rows;
}

}  // namespace

void check_plane(const Pages& pages, Workspace& workspace, const PlaneSpec& spec, PlaneRoot root,
                 const RecordVisitor& visit) {
  const Spool rows = checked_plane_rows(pages, workspace, spec, root.tree, any_level);
  const std::byte* page = pages.read(root.tree);
  const RowShape& source = spec.source;
  std::array<Word, max_row_words> whole{};
  Spool::Reader reader(rows);
  Roster(pages, spec.y_roster()).check(root.y_order, [&](const Word* y) {
    const Word* row = reader.front();
    require(row != nullptr && row[1] == y[1], pages, page, "its rows are not in the order of their last key");
    whole[source.keys - 2] = row[0];
    whole[source.keys - 1] = y[0];
    std::copy(row + 1, row + spec.shape().width(), whole.begin() + source.id_word());
    visit(whole.data());
    reader.pop();
  });
  require(reader.front() == nullptr, pages, page, "it has more rows than the order of its last key");
}

}  // namespace rangefold
