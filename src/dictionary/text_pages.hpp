#pragma once

#include <array>
#include <optional>
#include <span>
#include <string_view>

#include "kernels/word.hpp"
#include "pages/page_kind.hpp"

namespace rangefold {

struct CodedText {
  Word code;
  std::string_view text;
};

/// A leaf of a text tree. Its texts lie whole in the page, so readers get views and copy nothing.
class TextLeaf {
 public:
  TextLeaf(const Pages& pages, const std::byte* page);

  /// How many of the first entries fit in a page: at least one.
  [[nodiscard]] static std::size_t fitting_prefix(std::span<const CodedText> entries);
  static void encode(std::span<const CodedText> entries, unsigned dictionary, PageBuffer& page);

  [[nodiscard]] const std::byte* bytes() const { return page_; }
  [[nodiscard]] unsigned size() const { return size_; }
  /// Which of the index's dictionaries it belongs to, for salvage.
  [[nodiscard]] unsigned dictionary() const;
  [[nodiscard]] Word code(unsigned entry) const;
  [[nodiscard]] std::string_view text(unsigned entry) const;
  /// In a leaf that is in the order of texts: the first entry that is not below `text`.
  [[nodiscard]] unsigned lower_bound(std::string_view text) const;
  /// In a leaf that is in the order of codes.
  [[nodiscard]] std::optional<unsigned> find(Word code) const;

 private:
  const Pages* pages_;
  const std::byte* page_;
  const std::byte* codes_;
  Word base_;
  unsigned size_;
  unsigned code_bytes_;
};

/// What a node of a text tree knows of a child. It has a fixed size: of the child's first text it keeps only
/// the beginning, and a search that this does not settle reads the text in `first_leaf`.
struct TextLink {
  static constexpr std::size_t start_capacity = 23;

  PageRef ref;
  PageRef first_leaf;
  RowCount rows = 0;
  Word least_code = 0;
  Word greatest_code = 0;
  std::uint8_t start_bytes = 0;
  std::array<char, start_capacity> start_text{};

  [[nodiscard]] static TextLink to_leaf(PageRef ref, const TextLeaf& leaf);
  [[nodiscard]] static TextLink to_node(PageRef ref, std::span<const TextLink> children);
  [[nodiscard]] std::string_view start() const {
    return {start_text.data(), std::min<std::size_t>(start_bytes, start_capacity)};
  }

  bool operator==(const TextLink&) const = default;
};
static_assert(sizeof(TextLink) == 64);

inline constexpr std::size_t text_node_capacity = (page_bytes - header_bytes) / sizeof(TextLink);

[[nodiscard]] std::span<const TextLink> links_in(const Pages& pages, const std::byte* node);

}  // namespace rangefold
