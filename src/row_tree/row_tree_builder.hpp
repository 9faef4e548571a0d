#pragma once

#include "row_tree/row_node.hpp"
#include "row_tree/split_rule.hpp"

namespace rangefold {

/// BUILD for row trees, and the one place where the binary tree is cut into pages.
class RowTreeBuilder {
 public:
  /// `extent` covers the whole tree, which has `rows` rows.
  RowTreeBuilder(PageWriter& writer, const RowTreeSpec& spec, const Subtree& extent, RowCount rows)
      : writer_(writer), spec_(spec), rule_(spec, extent, rows), capacity_(RowNode::capacity(spec)) {}

  /// Writes the pages below the fragment that it returns. If the rows are `disposable`, it may empty them.
  [[nodiscard]] Fragment build(Spool& rows, bool disposable, const SplitPath& path) const;
  /// Puts two fragments under a split. What does not fit in one node with the other becomes a node itself.
  /// If either is empty, the split goes.
  [[nodiscard]] Fragment join(Fragment left, Split split, Fragment right) const;
  /// Null if there are no rows.
  [[nodiscard]] PageRef root_of(Fragment fragment) const;

 private:
  struct Top;

  [[nodiscard]] Fragment build_in_memory(std::span<const Word*> rows, SplitPath path,
                                         const Packing* whole) const;
  [[nodiscard]] Fragment build_in_parts(Spool& rows, bool disposable, const SplitPath& path) const;
  Sieve::Node grow(Top& top, std::span<const Word*> sample, std::size_t parts, SplitPath path) const;
  [[nodiscard]] Fragment assemble(const Top& top, Sieve::Node node, std::vector<Fragment>& parts) const;
  [[nodiscard]] Fragment join_new(Fragment left, Split split, Fragment right) const;
  void raise(Fragment& fragment) const;

  PageWriter& writer_;
  const RowTreeSpec& spec_;
  SplitRule rule_;
  std::size_t capacity_;
};

/// The bounds of a sample of the rows.
[[nodiscard]] Subtree rough_extent(const RowShape& shape, const Spool& rows);

}  // namespace rangefold
