#include "pages/roster.hpp"

#include "kernels/prefetch.hpp"
#include "pages/roster_node.hpp"

namespace rangefold {

namespace {

constexpr unsigned window_children = 8;
constexpr unsigned window_rows = 2 * cache_line_bytes / sizeof(std::uint16_t);

/// Roughly. A signed number converts without a branch.
float to_float(Word word) {
  return static_cast<float>(static_cast<std::int64_t>(word / 2));
}

const std::byte* read_roster_page(const Pages& pages, PageRef ref, unsigned parent_level) {
  return read_tree_page(pages, ref, PageKind::roster_leaf, PageKind::roster_node, parent_level);
}

}  // namespace

std::size_t RosterShape::fanout() const {
  return node_size.cap(RosterNode::capacity);
}

std::size_t RosterShape::least_leaf_rows() const {
  return rangefold::least_leaf_rows(width, node_size);
}

bool RosterCursor::step(const Pages& pages) {
  const std::byte* page = read_roster_page(pages, next_, level_);
  level_ = level_of(page);
  if (level_ == 0) {
    rank_ += rank_in_leaf(PackedPage(pages, page));
    return false;
  }
  const RosterNode& node = RosterNode::at(pages, page);
  const unsigned child = child_in(node);
  const bool is_last = child + 1 == node.header.count;
  rank_ += node.links[child].start;
  next_ = node.links[child].child;
  if (!is_last) next_high_ = node.first_keys[child + 1];
  if (level_ > 2) return true;

  const Word low = std::min(node.first_keys[child], bound_);
  const float share = std::min(to_float(bound_ - low) / (to_float(next_high_ - low) + 1), 1.0F);
  if (level_ == 2) {
    expect_node(pages, share);
  } else {
    expect_leaf(pages, (is_last ? node.rows : node.links[child + 1].start) - node.links[child].start, share);
  }
  return true;
}

void RosterCursor::expect_node(const Pages& pages, float share) {
  const std::byte* page = pages.expect(next_);
  const auto guess = static_cast<unsigned>(share * (RosterNode::capacity - 1));
  window_ = std::max(guess, window_children / 2) - window_children / 2;
  prefetch(page);
  prefetch(page + offsetof(RosterNode, first_keys) + window_ * sizeof(Word));
  prefetch(page + offsetof(RosterNode, first_keys) + (window_ + window_children) * sizeof(Word));
  prefetch(page + offsetof(RosterNode, links) + guess * sizeof(RosterNode::Link));
  prefetch(page + offsetof(RosterNode, links) + (guess + 1) * sizeof(RosterNode::Link));
}

void RosterCursor::expect_leaf(const Pages& pages, RowCount rows, float share) {
  const std::byte* page = pages.expect(next_);
  const auto guess =
      static_cast<unsigned>(share * static_cast<float>(std::min<RowCount>(rows, max_packed_rows)));
  // The window is the two cache lines that meet nearest the guess.
  const std::size_t heads_at = first_heads_at(width_);
  const std::size_t meeting = (heads_at + 2 * guess + cache_line_bytes / 2) / cache_line_bytes;
  const std::size_t window_at =
      std::max(meeting * cache_line_bytes, heads_at + cache_line_bytes) - cache_line_bytes;
  window_ = (window_at - heads_at) / 2;
  prefetch(page);
  prefetch(page + window_at);
  prefetch(page + window_at + 2 * window_rows - 1);
}

unsigned RosterCursor::child_in(const RosterNode& node) const {
  const Word* words = node.first_keys.data();
  const unsigned count = node.header.count;
  if (level_ == 1 && count > window_children) {
    const unsigned first = std::min(window_, count - window_children);
    const unsigned end = first + window_children;
    if (words[first] <= bound_ && (end == count || words[end] > bound_))
      return first + last_at_most(words + first, window_children, bound_);
  }
  return last_at_most(words, count, bound_);
}

unsigned RosterCursor::rank_in_leaf(const PackedPage& leaf) const {
  const PackedColumn words = leaf.column(0);
  const unsigned begin = std::min(window_, leaf.rows());
  const unsigned end = std::min(begin + window_rows, leaf.rows());
  const unsigned rank = begin + words.count_at_most(bound_, begin, end);
  if (rank == begin) return words.count_at_most(bound_, 0, begin);
  return rank < end ? rank : end + words.count_at_most(bound_, end, leaf.rows());
}

RosterEntry Roster::root(PageRef ref) const {
  const std::byte* page = read_roster_page(pages_, ref, any_level);
  if (level_of(page) == 0) {
    const PackedPage leaf(pages_, page);
    return {ref, 0, leaf.rows(), {leaf.column(0)[0], leaf.column(1)[0]}};
  }
  const RosterNode& node = RosterNode::at(pages_, page);
  return {ref, node.header.level, node.rows, {node.first_keys[0], node.first_ids[0]}};
}

std::vector<RosterEntry> Roster::children(const RosterEntry& entry) const {
  const std::byte* page = read_roster_page(pages_, entry.ref, entry.level + 1);
  require(level_of(page) == entry.level, pages_, page, "it is not on the level that its parent expects");
  const RosterNode& node = RosterNode::at(pages_, page);
  std::vector<RosterEntry> children(node.header.count);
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

void Roster::unpack(const RosterEntry& entry, std::vector<Word>& records) const {
  const PackedPage leaf(pages_, read_roster_page(pages_, entry.ref, 1));
  records.resize(std::size_t{leaf.rows()} * shape_.width);
  leaf.unpack(shape_.width, records.data(), shape_.width);
  require(leaf.rows() == entry.rows && SortKey{records[0], records[1]} == entry.first, pages_, leaf.bytes(),
          "it disagrees with its parent");
}

bool Roster::find(PageRef root, Word first, Word* record) const {
  const std::byte* page = read_roster_page(pages_, root, any_level);
  while (level_of(page) > 0) {
    const RosterNode& node = RosterNode::at(pages_, page);
    if (first < node.first_keys[0]) return false;
    const unsigned child = last_at_most(node.first_keys.data(), node.header.count, first);
    page = read_roster_page(pages_, node.links[child].child, node.header.level);
  }
  const PackedPage leaf(pages_, page);
  const unsigned rank = leaf.column(0).count_at_most(first, 0, leaf.rows());
  if (rank == 0 || leaf.column(0)[rank - 1] != first) return false;
  for (unsigned word = 0; word < shape_.width; ++word) record[word] = leaf.column(word)[rank - 1];
  return true;
}

void Roster::visit_pages(PageRef ref, const PageVisitor& visit) const {
  const auto walk = [&](const auto& self, const RosterEntry& entry) -> void {
    visit(entry.ref);
    if (entry.level == 0) return;
    for (const RosterEntry& child : children(entry)) self(self, child);
  };
  walk(walk, root(ref));
}

void Roster::check(PageRef ref, const RecordVisitor& visit) const {
  std::optional<SortKey> last;
  std::vector<Word> records;
  const auto walk = [&](const auto& self, const RosterEntry& entry, bool on_right_edge) -> void {
    const std::byte* page = pages_.read(entry.ref);
    const std::size_t least =
        entry.level == 0 ? shape_.least_leaf_rows() : RosterWriter::least_children(shape_.fanout());
    require(on_right_edge || count_of(page) >= least, pages_, page, "it is emptier than its bound allows");
    if (entry.level > 0) {
      const std::vector<RosterEntry> below = children(entry);
      for (const RosterEntry& child : below) self(self, child, on_right_edge && &child == &below.back());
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
