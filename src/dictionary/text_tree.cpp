#include "dictionary/text_tree.hpp"

#include <algorithm>

namespace rangefold {

namespace {

/// Each batch of new texts has its codes in order, so in the order of the texts the batches' ranges take
/// turns to grow. Merging keeps their number near that of the batches.
void add_code_range(Word low, Word high, std::vector<WordRange>& into) {
  constexpr std::size_t recent_ranges = 4;
  constexpr std::size_t least_worth_merging = 4096;
  for (WordRange& range : std::span(into).last(std::min(into.size(), recent_ranges))) {
    if (range.high + 1 != low) continue;
    range.high = high;
    return;
  }
  if (into.size() >= least_worth_merging && into.size() == into.capacity()) {
    const WordSet merged(into);
    into.assign(merged.ranges().begin(), merged.ranges().end());
    into.reserve(2 * into.size());
  }
  into.push_back({low, high});
}

}  // namespace

TextLink TextTree::link_to(PageRef ref) const {
  const std::byte* page = read(ref);
  return level_of(page) == 0 ? TextLink::to_leaf(ref, {*pages_, page})
                             : TextLink::to_node(ref, links_in(*pages_, page));
}

bool TextTree::starts_above(const TextLink& link, std::string_view text) const {
  const std::string_view start = link.start();
  if (start.size() < TextLink::start_capacity || !text.starts_with(start)) return start > text;
  return TextLeaf(*pages_, read(link.first_leaf, 1)).text(0) > text;
}

std::size_t TextTree::child_for(std::span<const TextLink> links, std::string_view text) const {
  const auto is_reached = [&](const TextLink& link) { return !starts_above(link, text); };
  return std::partition_point(links.begin() + 1, links.end(), is_reached) - links.begin() - 1;
}

std::optional<std::string_view> TextTree::text_of(Word code) {
  std::optional<unsigned> entry = last_leaf_ ? last_leaf_->find(code) : std::nullopt;
  if (!entry && root_) {
    const std::byte* page = read(root_);
    while (level_of(page) > 0) {
      const std::span<const TextLink> links = links_in(*pages_, page);
      const auto after = std::ranges::upper_bound(links.subspan(1), code, {}, &TextLink::least_code);
      page = read((after - 1)->ref, level_of(page));
    }
    entry = last_leaf_.emplace(*pages_, page).find(code);
  }
  return entry ? std::optional(last_leaf_->text(*entry)) : std::nullopt;
}

std::optional<Word> TextTree::code_of(std::string_view text) const {
  if (!root_) return std::nullopt;
  const std::byte* page = read(root_);
  while (level_of(page) > 0) {
    const std::span<const TextLink> links = links_in(*pages_, page);
    page = read(links[child_for(links, text)].ref, level_of(page));
  }
  const TextLeaf leaf(*pages_, page);
  const unsigned entry = leaf.lower_bound(text);
  return entry < leaf.size() && leaf.text(entry) == text ? std::optional(leaf.code(entry)) : std::nullopt;
}

void TextTree::add_codes(const TextRange& range, std::vector<WordRange>& into) const {
  if (root_) add_codes(read(root_), &range.low, range.end ? &*range.end : nullptr, into);
}

void TextTree::add_codes(const std::byte* page, const std::string* low, const std::string* end,
                         std::vector<WordRange>& into) const {
  if (level_of(page) == 0) {
    const TextLeaf leaf(*pages_, page);
    const unsigned after = end == nullptr ? leaf.size() : leaf.lower_bound(*end);
    for (unsigned entry = low == nullptr ? 0 : leaf.lower_bound(*low); entry < after; ++entry)
      add_code_range(leaf.code(entry), leaf.code(entry), into);
    return;
  }
  const std::span<const TextLink> links = links_in(*pages_, page);
  const std::size_t first = low == nullptr ? 0 : child_for(links, *low);
  const std::size_t last = end == nullptr ? links.size() - 1 : child_for(links, *end);
  for (std::size_t child = first; child <= last; ++child) {
    const TextLink& link = links[child];
    const std::string* own_low = child == first ? low : nullptr;
    const std::string* own_end = child == last ? end : nullptr;
    if (own_low == nullptr && own_end == nullptr && link.greatest_code - link.least_code + 1 == link.rows) {
      add_code_range(link.least_code, link.greatest_code, into);
    } else {
      add_codes(read(link.ref, level_of(page)), own_low, own_end, into);
    }
  }
}

CodedText TextTree::at(RowCount position) const {
  const std::byte* page = read(root_);
  while (level_of(page) > 0) {
    std::span<const TextLink> links = links_in(*pages_, page);
    for (; links.size() > 1 && position >= links[0].rows; links = links.subspan(1)) position -= links[0].rows;
    page = read(links[0].ref, level_of(page));
  }
  const TextLeaf leaf(*pages_, page);
  require(position < leaf.size(), *pages_, page, "it has fewer texts than its parent says");
  return {leaf.code(position), leaf.text(position)};
}

void TextTree::visit_links(const std::function<void(const TextLink&, unsigned)>& visit) const {
  const auto walk = [&](const auto& self, const TextLink& link, unsigned level) -> void {
    visit(link, level);
    if (level == 0) return;
    const std::byte* page = read(link.ref, level + 1);
    require(level_of(page) == level, *pages_, page, "it is not on the level that its parent expects");
    for (const TextLink& child : links_in(*pages_, page)) self(self, child, level - 1);
  };
  if (root_) walk(walk, link_to(root_), level_of(read(root_)));
}

void TextTree::for_each(const TextVisitor& visit) const {
  walk_from(0, [&](CodedText entry) {
    visit(entry);
    return true;
  });
}

bool TextTree::walk_from(Word code, const std::function<bool(CodedText)>& visit) const {
  const auto walk = [&](const auto& self, const std::byte* page) -> bool {
    if (level_of(page) > 0) {
      return std::ranges::all_of(links_in(*pages_, page), [&](const TextLink& link) {
        return link.greatest_code < code || self(self, read(link.ref, level_of(page)));
      });
    }
    const TextLeaf leaf(*pages_, page);
    for (unsigned entry = 0; entry < leaf.size(); ++entry) {
      if (leaf.code(entry) >= code && !visit({leaf.code(entry), leaf.text(entry)})) return false;
    }
    return true;
  };
  return !root_ || walk(walk, read(root_));
}

void TextTree::visit_pages(const PageVisitor& visit) const {
  visit_links([&](const TextLink& link, unsigned /*level*/) { visit(link.ref); });
}

void TextTree::check(TextOrder order, unsigned dictionary, const TextVisitor& visit) const {
  CodedText last{missing_value, {}};
  visit_links([&](const TextLink& link, unsigned level) {
    const std::byte* page = read(link.ref, level + 1);
    require(link_to(link.ref) == link, *pages_, page, "it disagrees with its parent");
    if (level > 0) return;
    const TextLeaf leaf(*pages_, page);
    require(leaf.dictionary() == dictionary, *pages_, page, "its texts are those of another column");
    for (unsigned entry = 0; entry < leaf.size(); ++entry) {
      const CodedText next{leaf.code(entry), leaf.text(entry)};
      require(order == TextOrder::by_code ? last.code < next.code : last.text < next.text, *pages_, page,
              "its texts are out of order");
      visit(last = next);
    }
  });
}

}  // namespace rangefold
