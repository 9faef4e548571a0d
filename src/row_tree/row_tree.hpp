#pragma once

/// This folder has the partition tree that holds every row, with bounds and summaries for each subtree. Start
/// here. row_node.hpp and row_leaf.hpp are its pages, split_rule.hpp decides its shape, and search.hpp is the
/// walk behind counts, sums and groups.

#include <array>
#include <limits>
#include <memory>
#include <optional>

#include "kernels/prefetch.hpp"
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
  explicit Totals(std::uint32_t wanted_values, bool with_extremes = false)
      : wanted(wanted_values), wants_extremes(with_extremes) {
    for_each_bit(wanted, [&](unsigned value) { std::construct_at(&values[value]); });
  }
  void add(const Totals& other, const RowShape& shape);

  std::uint32_t wanted;
  bool wants_extremes;  ///< If not, the minima and maxima mean nothing.
  RowCount rows = 0;
  union {
    std::array<ValueSummary, max_values> values;  ///< In a union, so that only the wanted ones are cleared.
  };
};

inline constexpr double any_pages = std::numeric_limits<double>::infinity();

struct RowPlace {
  const std::byte* leaf;
  unsigned row;
};

/// A row's id, and bounds on each of its keys.
struct RowClue {
  Word id;
  std::array<Word, max_stored_keys> low;
  std::array<Word, max_stored_keys> high;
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
    Totals totals(0);
    add_totals(root, box, totals);
    return totals.rows;
  }
  /// Gives up, and changes nothing, once it expects to read more than `pages` further pages. It goes level by
  /// level, so by then it has read only a few nodes.
  bool add_totals(const std::byte* root, const KeyBox& box, Totals& totals, double pages = any_pages);
  /// Raises `summary.max`, or lowers its min, skipping subtrees that cannot beat it.
  void find_extreme(const std::byte* root, const KeyBox& box, unsigned value, bool largest,
                    ValueSummary& summary);
  /// About how many pages count() would read. It descends only while few children cross the box.
  [[nodiscard]] double estimate_pages(const std::byte* root, const KeyBox& box);
  /// About how many pages below a node a search will read. Nothing if few children cross the box, and it is
  /// better to ask them.
  [[nodiscard]] std::optional<double> pages_below(const RowNode& node, ChildMasks masks,
                                                  const KeyBox& box) const;
  /// Subtrees that hold all the rows in a box, for so many threads to search. The root alone if they are few.
  [[nodiscard]] std::vector<const std::byte*> share_out(const std::byte* root, const KeyBox& box,
                                                        unsigned threads);
  /// If the root is a leaf, the clue's id is enough.
  [[nodiscard]] std::optional<RowPlace> find(const std::byte* root, const RowClue& clue);

  [[nodiscard]] Subtree describe(PageRef root);
  /// Visits blobs' pages with `payload` instead, if it is given.
  void visit_pages(PageRef root, const PageVisitor& visit, const PageVisitor& payload = {});
  /// Visits the leaves from left to right, each with what its parent stores of it.
  void visit_leaves(const Subtree& root, const std::function<void(const Subtree&, const RowLeaf&)>& visit);
  /// Visits every row, and verifies stored summaries, splits and balance bounds.
  void check(PageRef root, const RecordVisitor& visit);

 private:
  [[nodiscard]] std::optional<RowPlace> find_among(const RowNode& parent, unsigned first, unsigned last,
                                                   const RowClue& clue);

  const Pages& pages_;
  const RowTreeSpec& spec_;
  std::uint64_t pages_read_ = 0;
};

}  // namespace rangefold
