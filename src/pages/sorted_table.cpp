#include "pages/sorted_table.hpp"

#include "pages/table_node.hpp"

namespace rangefold {

namespace {

const std::byte* read_table_page(const Pages& pages, PageRef ref, unsigned parent_level) {
  return read_tree_page(pages, ref, PageKind::table_leaf, PageKind::table_node, parent_level);
}

}  // namespace

std::size_t TableShape::fanout() const {
  return node_size.cap(TableNode::capacity);
}

std::size_t TableShape::least_leaf_rows() const {
  return rangefold::least_leaf_rows(width, node_size);
}

bool TableCursor::step(Prefetcher& prefetcher) {
  const Pages& pages = prefetcher.pages();
  const std::byte* page = read_table_page(pages, next_, level_);
  level_ = level_of(page);
  if (level_ == 0) {
    const PackedPage leaf(pages, page);
    rank_ += leaf.column(0).count_at_most(bound_, 0, leaf.rows());
    return false;
  }
  const TableNode& node = TableNode::at(pages, page);
  const TableNode::Link& link = node.links[last_at_most(node.first_keys.data(), node.header.count, bound_)];
  rank_ += link.start;
  next_ = link.child;
  // A node's first words, and a leaf's first heads, both fill about the first kilobyte.
  if (level_ <= 2) prefetcher.add(next_, 0, 17 * cache_line_bytes);
  return true;
}

TableEntry SortedTable::root(PageRef ref) const {
  const std::byte* page = read_table_page(pages_, ref, any_level);
  if (level_of(page) == 0) {
    const PackedPage leaf(pages_, page);
    return {ref, 0, leaf.rows(), {leaf.column(0)[0], leaf.column(1)[0]}};
  }
  const TableNode& node = TableNode::at(pages_, page);
  return {ref, node.header.level, node.rows, {node.first_keys[0], node.first_ids[0]}};
}

std::vector<TableEntry> SortedTable::children(const TableEntry& entry) const {
  const std::byte* page = read_table_page(pages_, entry.ref, entry.level + 1);
  require(level_of(page) == entry.level, pages_, page, "it is not on the level that its parent expects");
  const TableNode& node = TableNode::at(pages_, page);
  std::vector<TableEntry> children(node.header.count);
  for (std::size_t child = 0; child < children.size(); ++child) {
    const RowCount end = child + 1 < children.size() ? node.links[child + 1].start : node.rows;
    children[child] = {node.links[child].child,
                       entry.level - 1,
                       end - node.links[child].start,
                       {node.first_keys[child], node.first_ids[child]}};
  }
  require(node.links[0].start == 0 && node.rows == entry.rows && children[0].first == entry.first, pages_,
          page, "it disagrees with its parent");
  return children;
}

void SortedTable::unpack(const TableEntry& entry, std::vector<Word>& records) const {
  const PackedPage leaf(pages_, read_table_page(pages_, entry.ref, 1));
  records.resize(std::size_t{leaf.rows()} * shape_.width);
  leaf.unpack(shape_.width, records.data(), shape_.width);
  require(leaf.rows() == entry.rows && SortKey{records[0], records[1]} == entry.first, pages_, leaf.bytes(),
          "it disagrees with its parent");
}

bool SortedTable::find(PageRef root, Word first, Word* record) const {
  const std::byte* page = read_table_page(pages_, root, any_level);
  while (level_of(page) > 0) {
    const TableNode& node = TableNode::at(pages_, page);
    if (first < node.first_keys[0]) return false;
    const unsigned child = last_at_most(node.first_keys.data(), node.header.count, first);
    page = read_table_page(pages_, node.links[child].child, node.header.level);
  }
  const PackedPage leaf(pages_, page);
  const unsigned rank = leaf.column(0).count_at_most(first, 0, leaf.rows());
  if (rank == 0 || leaf.column(0)[rank - 1] != first) return false;
  for (unsigned word = 0; word < shape_.width; ++word) record[word] = leaf.column(word)[rank - 1];
  return true;
}

void SortedTable::visit_pages(PageRef ref, const PageVisitor& visit) const {
  const auto walk = [&](const auto& self, const TableEntry& entry) -> void {
    visit(entry.ref);
    if (entry.level == 0) return;
    for (const TableEntry& child : children(entry)) self(self, child);
  };
  walk(walk, root(ref));
}

void SortedTable::check(PageRef ref, const RecordVisitor& visit) const {
  std::optional<SortKey> last;
  std::vector<Word> records;
  const auto walk = [&](const auto& self, const TableEntry& entry, bool on_right_edge) -> void {
    const std::byte* page = pages_.read(entry.ref);
    const std::size_t least =
        entry.level == 0 ? shape_.least_leaf_rows() : TableWriter::least_children(shape_.fanout());
    require(on_right_edge || count_of(page) >= least, pages_, page, "it is emptier than its bound allows");
    if (entry.level > 0) {
      const std::vector<TableEntry> below = children(entry);
      for (const TableEntry& child : below) self(self, child, on_right_edge && &child == &below.back());
      return;
    }
    unpack(entry, records);
    for (std::size_t at = 0; at < records.size(); at += shape_.width) {
      const SortKey key{records[at], records[at + 1]};
      require(!last || *last < key, pages_, page, "its rows are out of order");
      last = key;
      visit(&records[at]);
    }
  };
  walk(walk, root(ref), true);
}

}  // namespace rangefold
