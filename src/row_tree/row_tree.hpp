#pragma once

#include <array>
#include <limits>
#include <optional>

#include "row_tree/row_leaf.hpp"
#include "row_tree/row_node.hpp"

namespace rangefold {

/// Null if there are no rows. If they are `disposable`, they may be emptied on the way.
[[nodiscard]] PageRef build_row_tree(PageWriter& writer, const RowTreeSpec& spec, Spool& rows,
                                     bool disposable);
/// Copies the touched pages and frees the old ones. To delete a row, its keys and its id are enough.
[[nodiscard]] PageRef update_row_tree(PageWriter& writer, const RowTreeSpec& spec, PageRef root,
                                      Change change, const Spool& batch);

/// A count, and summaries of the values that `wanted` has a bit for.
struct Totals {
  explicit Totals(std::uint32_t wanted_values) : wanted(wanted_values) {}

  std::uint32_t wanted;
  RowCount rows = 0;
  std::array<ValueSummary, max_values> values;
};

inline constexpr double any_pages = std::numeric_limits<double>::infinity();

struct RowPlace {
  const std::byte* leaf;
  unsigned row;
};

/// Reads row trees of one spec. Searches start from a root's bytes, so that a loose leaf can be one.
class RowTree {
 public:
  RowTree(const Pages& pages, const RowTreeSpec& spec) : pages_(pages), spec_(spec) {}

  [[nodiscard]] const Pages& pages() const { return pages_; }
  [[nodiscard]] const RowShape& shape() const { return spec_.shape; }
  [[nodiscard]] const std::byte* read(PageRef ref, unsigned parent_level = any_level) {
    ++pages_read_;
    return spec_.read(pages_, ref, parent_level);
  }
  [[nodiscard]] RowNode node(const std::byte* page) const { return {pages_, spec_.shape, page}; }
  [[nodiscard]] RowLeaf leaf(const std::byte* page) const { return {pages_, spec_.shape, page}; }
  [[nodiscard]] std::uint64_t pages_read() const { return pages_read_; }
  /// Starts loading what a search reads first of a page: a leaf's heads of keys, or a node's bounds.
  void prefetch_page(PageRef ref) const { prefetch(pages_.expect(ref), 12 * cache_line_bytes); }

  [[nodiscard]] RowCount count(const std::byte* root, const KeyBox& box) {
    return count_within(root, box, any_pages).value_or(0);
  }
  /// These two give up, and change nothing, once they expect to read more than `pages` further pages. They go
  /// level by level, so by then they have read only a few nodes.
  [[nodiscard]] std::optional<RowCount> count_within(const std::byte* root, const KeyBox& box, double pages);
  bool add_totals(const std::byte* root, const KeyBox& box, Totals& totals, double pages = any_pages);
  /// Raises `summary.max`, or lowers its min, skipping subtrees that cannot beat it.
  void find_extreme(const std::byte* root, const KeyBox& box, unsigned value, bool largest,
                    ValueSummary& summary);
  /// Raises `greatest` to the greatest word of a key that is not missing_number.
  void find_greatest_number(const std::byte* root, unsigned key, Word& greatest);
  /// About how many pages count() would read. It descends only while few children cross the box.
  [[nodiscard]] double estimate_pages(const std::byte* root, const KeyBox& box);
  /// `row` is the keys and the id.
  [[nodiscard]] std::optional<RowPlace> find(const std::byte* root, const Word* row);
  /// The same for a row that the id map says is there.
  [[nodiscard]] RowPlace find_known(PageRef root, const Word* row);

  [[nodiscard]] Subtree describe(PageRef root);
  /// Visits blobs' pages with `text` instead, if it is given.
  void visit_pages(PageRef root, const PageVisitor& visit, const PageVisitor& text = {});
  /// Visits every row, and verifies stored summaries, splits and balance bounds.
  void check(PageRef root, const RecordVisitor& visit);

 private:
  template <class AtInside, class AtLeaf>
  class Search;

  /// About how many pages below a node a search will read. Nothing if few children cross the box, and it is
  /// better to ask them.
  [[nodiscard]] std::optional<double> pages_below(const RowNode& node, ChildMasks masks,
                                                  const KeyBox& box) const;

  const Pages& pages_;
  const RowTreeSpec& spec_;
  std::uint64_t pages_read_ = 0;
};

}  // namespace rangefold
