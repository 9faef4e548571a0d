#include "dictionary/text_pages.hpp"

#include <algorithm>
#include <cstring>

#include "rangefold/schema.hpp"

namespace rangefold {

namespace {

// After the header: the least code, the dictionary, the width of a code, and where each text begins.
constexpr std::size_t base_at = header_bytes;
constexpr std::size_t dictionary_at = base_at + sizeof(Word);
constexpr std::size_t code_bytes_at = dictionary_at + 1;
constexpr std::size_t starts_at = code_bytes_at + 1;

constexpr std::size_t codes_at(std::size_t entries) {
  return starts_at + (entries + 1) * sizeof(std::uint16_t);
}
static_assert(codes_at(1) + sizeof(Word) + max_key_text_bytes <= page_bytes);

/// What some codes need, which is no byte at all while they count up by one.
struct CodeSpan {
  Word least = max_word;
  Word greatest = 0;
  bool counts_up = true;

  void add(Word code) {
    counts_up = counts_up && (least > greatest || code == greatest + 1);
    least = std::min(least, code);
    greatest = std::max(greatest, code);
  }
  [[nodiscard]] unsigned bytes() const { return counts_up ? 0 : (std::bit_width(greatest - least) + 7) / 8; }
};

}  // namespace

TextLeaf::TextLeaf(const Pages& pages, const std::byte* page)
    : pages_(&pages),
      page_(page),
      base_(load<Word>(page + base_at)),
      size_(count_of(page)),
      code_bytes_(load<std::uint8_t>(page + code_bytes_at)) {
  require(code_bytes_ <= sizeof(Word) && codes_at(size_) + std::size_t{size_} * code_bytes_ <= page_bytes,
          pages, page, "it claims more texts than a page can hold");
  codes_ = page + codes_at(size_);
}

std::size_t TextLeaf::fitting_prefix(std::span<const CodedText> entries) {
  CodeSpan codes;
  std::size_t text_bytes = 0;
  for (std::size_t count = 1; count <= entries.size(); ++count) {
    codes.add(entries[count - 1].code);
    text_bytes += entries[count - 1].text.size();
    if (codes_at(count) + count * codes.bytes() + text_bytes > page_bytes) return count - 1;
  }
  return entries.size();
}

void TextLeaf::encode(std::span<const CodedText> entries, unsigned dictionary, PageBuffer& page) {
  CodeSpan codes;
  for (const CodedText& entry : entries) codes.add(entry.code);
  set_header(page, PageKind::text_leaf, 0, entries.size());
  std::byte* bytes = page.bytes.data();
  store(bytes + base_at, codes.least);
  store(bytes + dictionary_at, static_cast<std::uint8_t>(dictionary));
  store(bytes + code_bytes_at, static_cast<std::uint8_t>(codes.bytes()));
  std::size_t text_at = codes_at(entries.size()) + entries.size() * codes.bytes();
  for (std::size_t at = 0; at < entries.size(); ++at) {
    const Word offset = entries[at].code - codes.least;
    std::memcpy(bytes + codes_at(entries.size()) + at * codes.bytes(), &offset, codes.bytes());
    store(bytes + starts_at + 2 * at, static_cast<std::uint16_t>(text_at));
    std::memcpy(bytes + text_at, entries[at].text.data(), entries[at].text.size());
    text_at += entries[at].text.size();
  }
  store(bytes + starts_at + 2 * entries.size(), static_cast<std::uint16_t>(text_at));
}

unsigned TextLeaf::dictionary() const {
  return load<std::uint8_t>(page_ + dictionary_at);
}

Word TextLeaf::code(unsigned entry) const {
  if (code_bytes_ == 0) return base_ + entry;
  // The word that ends with the code's last byte always lies within the page.
  const std::byte* end = codes_ + std::size_t{entry + 1} * code_bytes_;
  return base_ + (load<Word>(end - sizeof(Word)) >> (64 - 8 * code_bytes_));
}

std::string_view TextLeaf::text(unsigned entry) const {
  const auto [begin, end] = load<std::array<std::uint16_t, 2>>(page_ + starts_at + 2 * std::size_t{entry});
  require(begin < end && end <= page_bytes && end <= begin + max_key_text_bytes, *pages_, page_,
          "a text is empty, too long or outside it");
  return {reinterpret_cast<const char*>(page_) + begin, static_cast<std::size_t>(end - begin)};
}

unsigned TextLeaf::lower_bound(std::string_view wanted) const {
  unsigned first = 0;
  for (unsigned end = size_; first < end;) {
    const unsigned middle = (first + end) / 2;
    text(middle) < wanted ? first = middle + 1 : end = middle;
  }
  return first;
}

std::optional<unsigned> TextLeaf::find(Word wanted) const {
  if (code_bytes_ == 0)
    return wanted - base_ < size_ ? std::optional<unsigned>(wanted - base_) : std::nullopt;
  if (wanted < base_ || wanted > code(size_ - 1)) return std::nullopt;
  unsigned first = 0;
  for (unsigned last = size_ - 1; first < last;) {
    const unsigned middle = (first + last) / 2;
    code(middle) < wanted ? first = middle + 1 : last = middle;
  }
  return code(first) == wanted ? std::optional(first) : std::nullopt;
}

TextLink TextLink::to_leaf(PageRef ref, const TextLeaf& leaf) {
  CodeSpan codes;
  for (unsigned entry = 0; entry < leaf.size(); ++entry) codes.add(leaf.code(entry));
  TextLink link{ref, ref, leaf.size(), codes.least, codes.greatest};
  link.start_bytes = leaf.text(0).copy(link.start_text.data(), start_capacity);
  return link;
}

TextLink TextLink::to_node(PageRef ref, std::span<const TextLink> children) {
  TextLink link = children.front();
  link.ref = ref;
  for (const TextLink& child : children.subspan(1)) {
    link.rows += child.rows;
    link.least_code = std::min(link.least_code, child.least_code);
    link.greatest_code = std::max(link.greatest_code, child.greatest_code);
  }
  return link;
}

std::span<const TextLink> links_in(const Pages& pages, const std::byte* node) {
  require(count_of(node) <= text_node_capacity, pages, node, "it claims more children than a page can hold");
  return {reinterpret_cast<const TextLink*>(node + header_bytes), count_of(node)};
}

}  // namespace rangefold
