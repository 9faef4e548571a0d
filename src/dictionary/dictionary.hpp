#pragma once

/// This folder gives texts the codes that stand for them in rows. Start here. text_tree.hpp has the B-tree of
/// which a dictionary has two, and text_pages.hpp its pages.

#include <span>
#include <vector>

#include "dictionary/text_tree.hpp"

namespace rangefold {

inline constexpr Word first_code = missing_value + 1;

/// The texts of one key or id. Rows hold a text's *code*, which it keeps as long as a row has it, and which
/// no other text of the page file ever gets. The new texts of a batch get theirs in order.
///
/// A node knows each child's least and greatest code. So after a build, a range of texts is a few ranges of
/// codes, found without reading its leaves. Later texts that fall within it make a search read those leaves,
/// and add a range for each commit, until a rebuild.
///
/// Each of its two trees has all the texts, so either can answer for the other in a salvage.
struct Dictionary {
  PageRef by_code;
  PageRef by_text;
  RowCount size = 0;
  Word next_code = first_code;
  /// At most so many of its texts are in no row: each row that is deleted may leave one.
  RowCount most_unused = 0;
  /// The code at which the search for those goes on.
  Word sweep_from = first_code;

  /// Gives a code to each text that has none, and calls `coded` with each of `texts` and its code. A record
  /// of `texts` is a word of the caller's and a text; they may repeat, and come in any order.
  void add(PageWriter& writer, unsigned number, NodeSize node_size, const Spool& texts,
           const std::function<void(Word own, Word code)>& coded);
  /// `texts` are some of its own with their codes, in the order of those.
  void remove(PageWriter& writer, unsigned number, NodeSize node_size, const Spool& texts);

  void visit_pages(const Pages& pages, const PageVisitor& visit) const;
  /// Verifies each tree, and that both hold the same.
  void check(const Pages& pages, unsigned number) const;
};
static_assert(sizeof(Dictionary) == 48);

/// Turns the codes of an index's rows into texts, which are views into the pages. One serves one thread.
class Texts {
 public:
  Texts(const Pages& pages, std::span<const Dictionary> dictionaries);

  /// Empty for a missing text. An unknown code is ErrorCode::damaged.
  [[nodiscard]] std::string_view of(unsigned dictionary, Word code);

 private:
  std::vector<TextTree> trees_;
};

}  // namespace rangefold
