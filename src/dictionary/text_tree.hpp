#pragma once

#include <functional>
#include <string>
#include <vector>

#include "dictionary/text_pages.hpp"
#include "pages/page_writer.hpp"
#include "pages/row_shape.hpp"
#include "pages/word_set.hpp"

namespace rangefold {

/// A record is a code, with its text.
inline constexpr RecordFormat coded_text_format{1, true};

enum class TextOrder : std::uint8_t { by_code, by_text };

/// The texts from `low` up to but without `end`, or without end.
struct TextRange {
  std::string low;
  std::optional<std::string> end = {};
};

using TextVisitor = std::function<void(CodedText)>;

/// Reads a copy-on-write B-tree of codes and texts, in the order of either. A null root is an empty tree.
/// Texts are views into the pages.
class TextTree {
 public:
  TextTree(const Pages& pages, PageRef root) : pages_(&pages), root_(root) {}

  [[nodiscard]] const std::byte* read(PageRef ref, unsigned parent_level = any_level) const {
    return read_tree_page(*pages_, ref, PageKind::text_leaf, PageKind::text_node, parent_level);
  }
  /// Worked out from the page itself.
  [[nodiscard]] TextLink link_to(PageRef ref) const;
  /// Whether a subtree's first text is above `text`.
  [[nodiscard]] bool starts_above(const TextLink& link, std::string_view text) const;

  /// In the order of codes. It remembers the last leaf, so one tree serves one thread.
  [[nodiscard]] std::optional<std::string_view> text_of(Word code);
  /// These two are for the order of texts. Codes that were given out in that order make a few long ranges,
  /// which are found without reading their leaves.
  [[nodiscard]] std::optional<Word> code_of(std::string_view text) const;
  void add_codes(const TextRange& range, std::vector<WordRange>& into) const;
  /// `position` is below the number of texts.
  [[nodiscard]] CodedText at(RowCount position) const;

  void for_each(const TextVisitor& visit) const;
  /// In the order of codes, from the first that is not below `code`, until `visit` returns false. Returns
  /// whether it came to the end.
  bool walk_from(Word code, const std::function<bool(CodedText)>& visit) const;
  void visit_pages(const PageVisitor& visit) const;
  /// Visits the texts, and verifies their order and every link.
  void check(TextOrder order, unsigned dictionary, const TextVisitor& visit) const;

 private:
  [[nodiscard]] std::size_t child_for(std::span<const TextLink> links, std::string_view text) const;
  void add_codes(const std::byte* page, const std::string* low, const std::string* end,
                 std::vector<WordRange>& into) const;
  /// Visits every link, each before those below it.
  void visit_links(const std::function<void(const TextLink&, unsigned level)>& visit) const;

  const Pages* pages_;
  PageRef root_;
  std::optional<TextLeaf> last_leaf_;
};

/// Copies a tree with texts that are new to it, or without some of its own, and frees the pages that it
/// replaces. They come in its order.
[[nodiscard]] PageRef update_text_tree(PageWriter& writer, PageRef root, TextOrder order, unsigned dictionary,
                                       NodeSize node_size, Change change, const Spool& texts);

}  // namespace rangefold
