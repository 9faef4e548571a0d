#include "range_tree/strip.hpp"

namespace rangefold {

const std::byte* Strip::read(const StripRef& strip) const {
  const std::byte* page =
      read_tree_page(pages_, strip.ref, layout_.leaf_kind(), PageKind::strip_node, any_level);
  const bool is_leaf = strip.level == 0;
  require(level_of(page) == strip.level && count_of(page) == (is_leaf ? strip.rows : strip.entries) &&
              count_of(page) <= (is_leaf ? layout_.leaf_rows() : layout_.fanout(strip.level)),
          pages_, page, "it disagrees with its parent");
  return page;
}

std::vector<StripEntry> Strip::children(const StripRef& directory) const {
  const std::byte* page = read(directory);
  const unsigned level = directory.level;
  const auto link = [&](unsigned entry) { return load<StripLink>(page + StripLayout::link_at(entry)); };
  require(link(0).start == 0 && link(directory.entries).start == directory.rows, pages_, page,
          "it disagrees with its parent");
  std::vector<StripEntry> children(directory.entries);
  for (unsigned entry = 0; entry < children.size(); ++entry) {
    StripEntry& child = children[entry];
    child.ref = link(entry).ref;
    child.rows = RowCount{link(entry + 1).start} - RowCount{link(entry).start};
    child.level = level - 1;
    child.entries = link(entry).entries;
    child.up_to.resize(layout_.children());
    for (unsigned label = 0; label < layout_.children(); ++label) {
      child.up_to[label].present =
          layout_.count(page, level, entry + 1, label) - layout_.count(page, level, entry, label);
      if (layout_.has_values())
        child.up_to[label].sum = load<WideSum>(page + layout_.sum_at(level, entry, label));
    }
  }
  return children;
}

StripItems Strip::items(const StripRef& leaf) const {
  const std::byte* page = read(leaf);
  const StripItems items{
      {reinterpret_cast<const std::uint8_t*>(page + layout_.labels_at()), leaf.rows},
      {reinterpret_cast<const Word*>(page + StripLayout::values_at), layout_.has_values() ? leaf.rows : 0}};
  const std::uint8_t child_bits = layout_.has_values() ? ~missing_flag : 0xff;
  std::uint8_t highest = 0;
  for (const std::uint8_t label : items.labels) highest = std::max<std::uint8_t>(highest, label & child_bits);
  require(highest < layout_.children(), pages_, page, "a label names a child that does not exist");
  return items;
}

void Strip::visit_pages(const StripRef& strip, const PageVisitor& visit) const {
  visit(strip.ref);
  if (strip.level == 0) return;
  for (const StripEntry& child : children(strip)) visit_pages(child, visit);
}

}  // namespace rangefold
