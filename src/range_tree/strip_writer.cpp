#include "range_tree/strip_writer.hpp"

namespace rangefold {

namespace {

/// Never counted: it is above every label that is asked for.
constexpr std::uint8_t padding_label = 127;

std::size_t strip_leaf_rows(const StripLayout& layout, NodeSize node_size) {
  return NodeSize{2 * node_size.limit}.cap(layout.leaf_rows());
}

void fill_label_page(const StripLayout& layout, std::byte* page, std::vector<Tally>& by_label) {
  // Two histograms, so that a series of equal labels does not wait on one counter.
  std::array<std::array<std::uint16_t, padding_label + 1>, 2> seen{};
  const auto* labels = reinterpret_cast<const std::uint8_t*>(page + layout.labels_at());
  for (unsigned half = 0; half < 2 * layout.blocks(); ++half) {
    for (unsigned at = 0; at < kernels::label_span; at += 2, labels += 2) {
      ++seen[0][labels[0]];
      ++seen[1][labels[1]];
    }
    std::uint16_t up_to = 0;
    for (unsigned child = 0; half % 2 == 0 && child < layout.children(); ++child) {
      up_to += seen[0][child] + seen[1][child];
      store(page + layout.block_count_at(half / 2, child), up_to);
    }
  }
  for (unsigned child = 0; child < layout.children(); ++child)
    by_label[child].present = seen[0][child] + seen[1][child];
}

StripEntry encode_strip_leaf(const StripLayout& layout, StripItems items, PageBuffer& page) {
  const auto [labels, values] = items;
  set_header(page, layout.leaf_kind(), 0, labels.size());
  std::byte* bytes = page.bytes.data();
  std::memset(bytes + layout.labels_at(), padding_label, layout.leaf_rows());
  std::memcpy(bytes + layout.labels_at(), labels.data(), labels.size());
  StripEntry entry{{.rows = labels.size()}, std::vector<Tally>(layout.children())};
  if (layout.has_values()) {
    std::memcpy(bytes + StripLayout::values_at, values.data(), values.size_bytes());
    for (std::size_t row = 0; row < labels.size(); ++row) {
      if (labels[row] >= missing_flag) continue;
      const WideSum value = layout.is_float() ? WideSum::of_floats(std::bit_cast<double>(values[row]))
                                              : WideSum::of_integer(static_cast<std::int64_t>(values[row]));
      entry.up_to[labels[row]].add({1, value}, layout.is_float());
    }
  } else {
    fill_label_page(layout, bytes, entry.up_to);
  }
  for (unsigned child = 1; child < layout.children(); ++child) {
    entry.up_to[child].add(entry.up_to[child - 1], layout.is_float());
  }
  for (Tally& tally : entry.up_to) tally.sum = tally.sum.canonical(layout.is_float());
  return entry;
}

StripEntry encode_directory(const StripLayout& layout, unsigned level, std::span<const StripEntry> children,
                            PageBuffer& page) {
  set_header(page, PageKind::strip_node, level, children.size());
  std::byte* bytes = page.bytes.data();
  StripEntry whole{
      {.level = static_cast<std::uint16_t>(level), .entries = static_cast<std::uint16_t>(children.size())},
      std::vector<Tally>(layout.children())};
  for (unsigned entry = 0; entry < children.size(); ++entry) {
    const StripEntry& child = children[entry];
    store(bytes + StripLayout::link_at(entry), StripLink{whole.rows, child.entries, child.ref});
    whole.rows += child.rows;
    for (unsigned label = 0; label < layout.children(); ++label) {
      whole.up_to[label].add(child.up_to[label], layout.is_float());
      std::memcpy(bytes + layout.count_at(level, entry + 1, label), &whole.up_to[label].present,
                  StripLayout::count_bytes(level));
      // Each entry's sums are its own, not running ones, so a deleted huge value leaves no trace.
      if (layout.has_values()) store(bytes + layout.sum_at(level, entry, label), child.up_to[label].sum);
    }
  }
  store(bytes + StripLayout::link_at(children.size()), StripLink{whole.rows, 0, {}});
  for (Tally& tally : whole.up_to) tally.sum = tally.sum.canonical(layout.is_float());
  return whole;
}

}  // namespace

StripWriter::StripWriter(PageWriter& writer, const StripLayout& layout, NodeSize node_size)
    : SequenceWriter(writer),
      layout_(layout),
      node_size_(node_size),
      leaf_rows_(strip_leaf_rows(layout, node_size)) {}

void StripWriter::append(StripItems items) {
  labels_.insert(labels_.end(), items.labels.begin(), items.labels.end());
  values_.insert(values_.end(), items.values.begin(), items.values.end());
  while (labels_.size() >= 2 * leaf_rows_) write_leaf(leaf_rows_);
}

void StripWriter::write_leaf(std::size_t rows) {
  PageBuffer page;
  StripEntry leaf = encode_strip_leaf(layout_, StripItems{labels_, values_}.slice(0, rows), page);
  leaf.ref = writer().write(page);
  labels_.erase(labels_.begin(), labels_.begin() + static_cast<std::ptrdiff_t>(rows));
  if (layout_.has_values())
    values_.erase(values_.begin(), values_.begin() + static_cast<std::ptrdiff_t>(rows));
  add(std::move(leaf));
}

bool StripWriter::leaf_is_short() const {
  return !labels_.empty() && labels_.size() < leaf_rows_ / 4;
}

void StripWriter::flush_leaves() {
  if (labels_.size() > leaf_rows_) write_leaf((labels_.size() + 1) / 2);
  if (!labels_.empty()) write_leaf(labels_.size());
}

StripEntry StripWriter::write_node(unsigned level, std::span<const StripEntry> children) {
  PageBuffer page;
  StripEntry node = encode_directory(layout_, level, children, page);
  node.ref = writer().write(page);
  return node;
}

std::vector<StripEntry> StripWriter::read_node(const StripEntry& node) const {
  return Strip(writer().pages(), layout_).children(node);
}

void StripWriter::copy(const StripRef& root, const StripEdits& edits) {
  edits_ = &edits;
  splicer_.emplace(edits);
  rewrite({root, {}}, 0, nullptr);
  splicer_.reset();
}

bool StripWriter::has_edit_before(RowCount end, const StripEntry* next) const {
  return splicer_->position() < (next == nullptr ? max_word : end);
}

void StripWriter::rewrite_leaf(const StripEntry& leaf, RowCount start, const StripEntry* next) {
  const auto insert = [&](const Word* edit) { append(edits_->item_of(edit)); };
  const StripItems items = Strip(writer().pages(), layout_).items(leaf);
  std::size_t copied = 0;
  while (splicer_->position() - start < leaf.rows && splicer_->position() >= start + copied) {
    const std::size_t row = splicer_->position() - start;
    append(items.slice(copied, row));
    copied = splicer_->arrive(start + row, insert) ? row : row + 1;
  }
  append(items.slice(copied, leaf.rows));
  if (next == nullptr) splicer_->arrive(start + leaf.rows, insert);
}

void check_strip(const Pages& pages, const StripLayout& layout, NodeSize node_size, const StripRef& root) {
  const Strip strip(pages, layout);
  const auto remake = [&](const auto& self, const StripRef& part, bool on_right_edge) -> StripEntry {
    PageBuffer expected;
    StripEntry entry;
    std::size_t least = strip_leaf_rows(layout, node_size) / 4;
    if (part.level == 0) {
      entry = encode_strip_leaf(layout, strip.items(part), expected);
    } else {
      std::vector<StripEntry> children = strip.children(part);
      for (StripEntry& child : children)
        child = self(self, child, on_right_edge && &child == &children.back());
      entry = encode_directory(layout, part.level, children, expected);
      least = StripWriter::least_children(node_size.cap(layout.fanout(part.level)));
    }
    const std::byte* page = strip.read(part);
    require(std::equal(page + header_bytes, page + page_bytes, expected.bytes.begin() + header_bytes), pages,
            page, "its stored counts or sums are not those of its rows");
    require(on_right_edge || count_of(page) >= least, pages, page, "it is emptier than its bound allows");
    entry.ref = part.ref;
    return entry;
  };
  remake(remake, root, true);
}

}  // namespace rangefold
