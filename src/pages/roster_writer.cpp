#include "pages/roster.hpp"
#include "pages/roster_node.hpp"

namespace rangefold {

void RosterWriter::append(const Word* record) {
  for (unsigned word = 0; word < shape_.width; ++word) waiting_.push_back(record[word]);
  if (waiting_.size() >= 8 * max_packed_rows * shape_.width) write_leaves(2 * max_packed_rows);
}

void RosterWriter::append_all(const Word* records, std::size_t count) {
  waiting_.insert(waiting_.end(), records, records + count * shape_.width);
  if (waiting_.size() >= 8 * max_packed_rows * shape_.width) write_leaves(2 * max_packed_rows);
}

void RosterWriter::write_leaves(std::size_t kept) {
  const unsigned width = shape_.width;
  pointers_.resize(waiting_.size() / width);
  for (std::size_t row = 0; row < pointers_.size(); ++row) pointers_[row] = &waiting_[row * width];
  RecordSpan rest = pointers_;
  while (rest.size() > kept) {
    const RecordSpan records = rest.first(next_leaf_rows(width, shape_.node_size, rest));
    PageBuffer page;
    Packing({width}, records).write(records, PageKind::roster_leaf, page);
    add({writer().write(page), 0, records.size(), {records[0][0], records[0][1]}});
    writer().workspace().advance(records.size());
    rest = rest.subspan(records.size());
  }
  waiting_.erase(waiting_.begin(), waiting_.end() - static_cast<std::ptrdiff_t>(rest.size() * width));
}

bool RosterWriter::leaf_is_short() const {
  return !waiting_.empty() && waiting_.size() < shape_.least_leaf_rows() * shape_.width;
}

void RosterWriter::flush_leaves() {
  if (!waiting_.empty()) write_leaves(0);
}

RosterEntry RosterWriter::write_node(unsigned level, std::span<const RosterEntry> children) {
  RosterNode node{};
  for (std::size_t child = 0; child < children.size(); ++child) {
    node.first_keys[child] = children[child].first.key;
    node.first_ids[child] = children[child].first.id;
    node.links[child] = {children[child].ref, node.rows};
    node.rows += children[child].rows;
  }
  PageBuffer page;
  store(page.bytes.data(), node);
  set_header(page, PageKind::roster_node, level, children.size());
  return {writer().write(page), level, node.rows, children[0].first};
}

std::vector<RosterEntry> RosterWriter::read_node(const RosterEntry& node) const {
  return Roster(writer().pages(), shape_).children(node);
}

void RosterWriter::copy(PageRef root, const Edits& edits) {
  edits_ = &edits;
  edit_reader_.emplace(edits.records);
  rewrite(Roster(writer().pages(), shape_).root(root), 0, nullptr);
  edit_reader_.reset();
}

bool RosterWriter::has_edit_before(RowCount /*end*/, const RosterEntry* next) const {
  const Word* edit = edit_reader_->front();
  return edit != nullptr && (next == nullptr || edits_->order.of(edit) < next->first);
}

void RosterWriter::rewrite_leaf(const RosterEntry& leaf, RowCount start, const RosterEntry* next) {
  const Pages& pages = writer().pages();
  const unsigned width = shape_.width;
  Roster(pages, shape_).unpack(leaf, unpacked_);
  const auto key_at = [&](std::size_t row) {
    return SortKey{unpacked_[row * width], unpacked_[row * width + 1]};
  };

  std::size_t copied = 0;
  for (; has_edit_before(0, next); edit_reader_->pop()) {
    const Word* edit = edit_reader_->front();
    const SortKey key = edits_->order.of(edit);
    std::size_t row = copied;
    while (row < leaf.rows && key_at(row) < key) ++row;
    append_all(unpacked_.data() + copied * width, row - copied);
    copied = row;
    const bool is_there = row < leaf.rows && key_at(row) == key;
    require(is_there == (edits_->change == Change::erase), pages, pages.address(leaf.ref.number),
            "it disagrees with the id map about a row");
    if (edits_->locate) edits_->locate(edit, start + row);
    if (is_there) {
      ++copied;
    } else {
      std::array<Word, max_row_words> record;
      edits_->extract(edit, record.data());
      append(record.data());
    }
  }
  append_all(unpacked_.data() + copied * width, leaf.rows - copied);
}

}  // namespace rangefold
