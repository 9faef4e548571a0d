#pragma once

/// This folder counts and sums a box without visiting its matches. On k keys it visits O(log^k n) pages,
/// since each strip has a directory of its own. Subtrees that are k-d trees hide that bound on three keys.
///
/// docs/architecture.md works a count by hand. Start here, and go on to plane.hpp, strip.hpp and
/// plane_search.cpp. BUILD and updates begin in range_tree_writer.cpp.

#include <vector>

#include "range_tree/plane_search.hpp"
#include "row_tree/row_tree.hpp"

namespace rangefold {

/// A range tree on any number of keys. On one key it is a sorted row tree, and on two a plane. Each further
/// key is Lueker's transform: a weight-balanced tree on that key whose children each have an AUX, a range
/// tree on the remaining keys. A small subtree is a *bucket*, a k-d tree that is searched instead.
using RangeTreeRoot = PlaneRoot;

class RangeTreeSpec {
 public:
  struct Options {
    std::vector<unsigned> keys;    ///< Of the table, outermost first.
    std::vector<unsigned> values;  ///< Of the table: those whose sums it carries.
    unsigned fanout = 8;
    bool overlap = false;
    NodeSize node_size;
  };
  RangeTreeSpec(const RowShape& table, Options options);

  [[nodiscard]] const Options& options() const { return options_; }
  /// Of the tree's own rows. A tree on one key keeps the table's other keys after it, to filter by.
  [[nodiscard]] const RowShape& shape() const { return plane_.source; }
  /// A bit for each key of the table that a box may restrict.
  [[nodiscard]] std::uint32_t known_keys() const { return known_keys_; }
  void project(const Word* table_row, Word* row) const;
  [[nodiscard]] KeyBox project(const KeyBox& table_box) const;

  /// The structure at `depth` orders the keys from that one on.
  [[nodiscard]] bool is_plane(unsigned depth) const { return options_.keys.size() - depth == 2; }
  [[nodiscard]] bool is_sorted_copy() const { return options_.keys.size() == 1; }
  [[nodiscard]] const PlaneSpec& plane() const { return plane_; }
  [[nodiscard]] const RowTreeSpec& bucket(unsigned depth) const { return buckets_[depth]; }
  [[nodiscard]] RowCount bucket_rows() const;
  /// Room for a node's children to split.
  [[nodiscard]] std::size_t max_children() const;

  /// Roughly, for so many rows.
  [[nodiscard]] double estimate_bytes(RowCount rows) const;
  /// How often BUILD places each row in a roster or a leaf.
  [[nodiscard]] double estimate_copies(RowCount rows) const;
  [[nodiscard]] double estimate_searches(RowCount rows) const;

 private:
  /// Adds up a cost over the tree, from that of a plane, that of the buckets below one outer root, and the
  /// number of AUXs that count on each level.
  [[nodiscard]] double over_levels(RowCount rows, double plane, double buckets, double auxs) const;
  [[nodiscard]] double auxs_per_row() const;

  RowShape table_;
  Options options_;
  std::vector<unsigned> stored_keys_;
  std::uint32_t known_keys_ = 0;
  PlaneSpec plane_;
  std::vector<RowTreeSpec> buckets_;
};

/// These two take rows of the table, in any order. An update does not delete every row.
[[nodiscard]] RangeTreeRoot build_range_tree(PageWriter& writer, const RangeTreeSpec& spec,
                                             const Spool& rows);
[[nodiscard]] RangeTreeRoot update_range_tree(PageWriter& writer, const RangeTreeSpec& spec,
                                              RangeTreeRoot root, Change change, const Spool& batch);

void visit_range_tree_pages(const Pages& pages, const RangeTreeSpec& spec, RangeTreeRoot root,
                            const PageVisitor& visit, unsigned depth = 0);
/// Visits the tree's own rows, and verifies every AUX against them.
void check_range_tree(const Pages& pages, Workspace& workspace, const RangeTreeSpec& spec, RangeTreeRoot root,
                      const RecordVisitor& visit);

/// Adds what lies in a box, of the tree's own keys, to an answer that is complete after `planes.finish()`.
/// Returns the pages read besides those of planes.
std::uint64_t search_range_tree(const Pages& pages, const RangeTreeSpec& spec, RangeTreeRoot root,
                                const KeyBox& box, PlaneAnswer answer, PlaneSearch& planes);

}  // namespace rangefold
