#include "row_tree/row_node.hpp"

#include <iterator>

#include "kernels/kernels.hpp"

namespace rangefold {

namespace {

/// The third word of a stored split, after the key and the id.
struct SplitTraits {
  std::uint8_t word;
  std::uint8_t slack_bits;
  std::uint8_t depth;
  std::array<std::uint8_t, 5> unused;
};
static_assert(sizeof(SplitTraits) == sizeof(Word));

template <class Item>
std::vector<Item> take_from(std::vector<Item>& items, std::size_t first) {
  const auto begin = items.begin() + static_cast<std::ptrdiff_t>(first);
  std::vector<Item> taken(std::make_move_iterator(begin), std::make_move_iterator(items.end()));
  items.erase(begin, items.end());
  return taken;
}

}  // namespace

RowCount Fragment::rows() const {
  RowCount rows = 0;
  for (const Subtree& subtree : subtrees) rows += subtree.rows();
  return rows;
}

std::size_t Fragment::top() const {
  return std::ranges::min_element(splits, {}, &Split::depth) - splits.begin();
}

std::pair<Fragment, Fragment> Fragment::cut(std::size_t split) && {
  for (Split& one : splits) --one.depth;
  Fragment right{take_from(subtrees, split + 1), take_from(splits, split + 1), level};
  splits.pop_back();
  return {std::move(*this), std::move(right)};
}

std::size_t RowNode::capacity(const RowTreeSpec& spec) {
  return spec.node_size.cap(std::min(64U, page_words / (SubtreeFields(spec.shape).count() + split_fields)));
}

void RowNode::encode(const Fragment& fragment, PageBuffer& page) {
  const std::size_t children = fragment.subtrees.size();
  set_header(page, PageKind::row_node, fragment.level + 1, children);
  for (std::size_t child = 0; child < children; ++child) {
    std::byte* field = page.bytes.data() + header_bytes + child * sizeof(Word);
    const auto put = [&](Word word) {
      store(field, word);
      field += children * sizeof(Word);
    };
    for (const Word word : fragment.subtrees[child].words()) put(word);
    if (child + 1 == children) break;
    const Split& split = fragment.splits[child];
    put(split.first.key);
    put(split.first.id);
    put(std::bit_cast<Word>(SplitTraits{static_cast<std::uint8_t>(split.word),
                                        static_cast<std::uint8_t>(split.slack_bits),
                                        static_cast<std::uint8_t>(split.depth),
                                        {}}));
  }
}

Split RowNode::split(unsigned index) const {
  const unsigned first = fields_.count();
  const auto traits = std::bit_cast<SplitTraits>(column(first + 2)[index]);
  require(traits.word <= fields_.keys, pages_, page_, "it splits on a key that does not exist");
  return {traits.word, {column(first)[index], column(first + 1)[index]}, traits.slack_bits, traits.depth};
}

Fragment RowNode::decode() const {
  Fragment fragment{.level = level() - 1};
  fragment.subtrees.reserve(children_);
  fragment.splits.reserve(children_);
  for (unsigned child = 0; child < children_; ++child) {
    std::vector<Word> words(fields_.count());
    for (unsigned field = 0; field < words.size(); ++field) words[field] = column(field)[child];
    fragment.subtrees.emplace_back(fields_, std::move(words));
    if (child + 1 < children_) fragment.splits.push_back(split(child));
  }
  return fragment;
}

std::uint64_t RowNode::keep_within(const KeyBox& box, std::uint32_t keys, std::uint64_t children,
                                   KeyField not_below, KeyField not_above) const {
  // Children lie in the order of their splits, so those that are left lie close together.
  const auto at_most = [&](unsigned field, Word bound) {
    const unsigned first = std::countr_zero(children);
    return kernels::words_at_most(column(field) + first, std::bit_width(children) - first, bound) << first;
  };
  for_each_bit(keys, [&](unsigned key) {
    if (children != 0 && box.low(key) > 0) children &= ~at_most(not_below(key), box.low(key) - 1);
    if (children != 0 && box.high(key) < max_word) children &= at_most(not_above(key), box.high(key));
  });
  return children;
}

ChildMasks RowNode::classify(const KeyBox& box, std::uint32_t cut) const {
  const std::uint32_t ranged = box.ranged() & cut;
  const std::size_t column_bytes = children_ * sizeof(Word);
  for_each_bit(ranged, [&](unsigned key) {
    if (box.high(key) < max_word) load_lines(column(SubtreeFields::low(key)), column_bytes);
    if (box.low(key) > 0) load_lines(column(SubtreeFields::high(key)), column_bytes);
  });
  load_lines(column(fields_.ref()), column_bytes);
  std::uint64_t touching =
      keep_within(box, ranged, low_bits(children_), &SubtreeFields::high, &SubtreeFields::low);
  std::uint64_t inside = keep_within(box, ranged, touching, &SubtreeFields::low, &SubtreeFields::high);
  for_each_bit(box.listed() & cut, [&](unsigned key) {
    for_each_bit(touching, [&](unsigned child) {
      const Placement placement = box.list(key).place(low(child, key), high(child, key));
      if (placement != Placement::inside) inside &= ~(std::uint64_t{1} << child);
      if (placement == Placement::outside) touching &= ~(std::uint64_t{1} << child);
    });
  });
  if (box.hidden() != nullptr) {
    const KeyBox& bounds = box.hidden()->bounds();
    inside &= ~keep_within(bounds, bounds.ranged(), inside, &SubtreeFields::high, &SubtreeFields::low);
  }
  return {inside, touching & ~inside};
}

unsigned RowNode::top_split(unsigned first, unsigned last) const {
  const Word* traits = column(fields_.count() + 2);
  const auto depth = [](Word word) { return std::bit_cast<SplitTraits>(word).depth; };
  return std::ranges::min_element(traits + first, traits + last, {}, depth) - traits;
}

}  // namespace rangefold
