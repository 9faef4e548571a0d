#pragma once

#include <vector>

#include "pages/roster.hpp"
#include "range_tree/balance.hpp"
#include "range_tree/strip.hpp"

namespace rangefold {

/// A plane is a range tree on two keys, x and y: a wide weight-balanced tree on x whose nodes hold strips,
/// and one roster of y, which a query searches once. A leaf holds its rows in y order.
struct PlaneRoot {
  PageRef tree;
  PageRef y_order;
};

struct PlaneSpec {
  /// Of the rows that are given to build and update: x and y are their last two keys.
  RowShape source;
  NodeSize node_size;

  /// Of the rows inside the tree on x, which have no other key.
  [[nodiscard]] RowShape shape() const { return {1, source.values, 0, source.float_values}; }
  [[nodiscard]] static SortOrder x_order() { return {0, 1}; }
  [[nodiscard]] SortOrder y_order() const { return {source.keys - 1, source.id_word()}; }
  [[nodiscard]] RosterShape y_roster() const { return {2, node_size}; }
  /// Turns a source row into an inner one.
  void narrow(const Word* source_row, Word* row) const {
    row[0] = source_row[source.keys - 2];
    for (unsigned word = source.id_word(); word < source.width(); ++word)
      row[1 + word - source.id_word()] = source_row[word];
  }

  /// Strip 0 has the labels, and strip v + 1 the value v.
  [[nodiscard]] unsigned strips() const { return 1 + source.values; }
  [[nodiscard]] const StripLayout& strip_layout(unsigned strip, std::size_t children) const {
    if (strip == 0) return StripLayout::of(children, StripKind::labels);
    return StripLayout::of(children,
                           source.value_is_float(strip - 1) ? StripKind::floats : StripKind::integers);
  }
  [[nodiscard]] StripItem strip_item(unsigned strip, const Word* row, unsigned label) const {
    if (strip == 0) return {static_cast<std::uint8_t>(label), 0};
    const unsigned value = strip - 1;
    const Word word = row[shape().value_word(value)];
    return {static_cast<std::uint8_t>(label + (shape().is_missing(row, value) ? missing_flag : 0)),
            source.value_is_float(value) ? std::bit_cast<Word>(decode_float(word)) : word ^ sign_bit};
  }

  [[nodiscard]] std::size_t max_children() const {
    return NodeSize{2 * node_size.limit}.cap(max_plane_children);
  }
  /// What BUILD aims for, which leaves room to grow.
  [[nodiscard]] std::size_t usual_children() const { return node_size.cap(34); }
  [[nodiscard]] std::size_t least_leaf_rows() const {
    return rangefold::least_leaf_rows(shape().width(), node_size);
  }
};

[[nodiscard]] inline const std::byte* read_plane_page(const Pages& pages, PageRef ref,
                                                      unsigned parent_level) {
  return read_tree_page(pages, ref, PageKind::plane_leaf, PageKind::plane_node, parent_level);
}

/// A node page, with what a count reads first.
struct PlaneNodePage {
  PageHeader header;
  RowCount share;  ///< 0 if the children are leaves, whose bound is what fits in a page.
  StripRef labels;
  std::array<Word, max_plane_children> first_keys;
  std::array<PageRef, max_plane_children> children;
  std::array<Word, max_plane_children> first_ids;
  std::array<RowCount, max_plane_children> weights;
  std::array<StripRef, max_values> values;

  [[nodiscard]] static const PlaneNodePage& at(const Pages& pages, const std::byte* page) {
    require(count_of(page) <= max_plane_children, pages, page,
            "it claims more children than a page can hold");
    return *reinterpret_cast<const PlaneNodePage*>(page);
  }
};
static_assert(sizeof(PlaneNodePage) == 1968);

/// A subtree on x. Its level bounds its parent's.
struct PlaneChild {
  PageRef ref;
  RowCount weight = 0;
  unsigned level = 0;
};

struct PlaneNode {
  Share share;
  std::vector<SortKey> firsts;
  std::vector<PlaneChild> children;
  std::vector<StripRef> strips;

  [[nodiscard]] static PlaneNode decode(const Pages& pages, const PlaneSpec& spec, const std::byte* page);
  [[nodiscard]] PlaneChild write(PageWriter& writer) const;
  [[nodiscard]] bool has_leaves() const { return share.rows == 0; }
};

/// `rows` are in y order. If they are `disposable`, they are emptied on the way.
[[nodiscard]] PlaneRoot build_plane(PageWriter& writer, const PlaneSpec& spec, Spool& rows, bool disposable);
/// `batch` is in y order, and does not delete every row.
[[nodiscard]] PlaneRoot update_plane(PageWriter& writer, const PlaneSpec& spec, PlaneRoot root, Change change,
                                     const Spool& batch);
void visit_plane_pages(const Pages& pages, const PlaneSpec& spec, PlaneRoot root, const PageVisitor& visit);
void visit_plane_subtree(const Pages& pages, const PlaneSpec& spec, PageRef ref, const PageVisitor& visit,
                         unsigned parent_level = any_level);
/// Visits the rows, as source rows whose earlier keys are 0, and verifies order, strips and balance bounds.
void check_plane(const Pages& pages, Workspace& workspace, const PlaneSpec& spec, PlaneRoot root,
                 const RecordVisitor& visit);

}  // namespace rangefold
