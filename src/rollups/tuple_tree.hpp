#pragma once

#include "rollups/rollup_list.hpp"

// One rollup's pages: packed pages of its tuples in order, under packed pages of *entries*. An entry is a
// tuple that stands for a whole child, with the child's least keys, followed by its greatest keys and its
// page.
namespace rangefold {

/// Where things lie in a tuple's record, and in an entry's. Every sum is an integer.
struct TupleShape {
  unsigned keys = 0;
  unsigned values = 0;
  std::uint64_t float_words = 0;  ///< A bit for each word of an entry that is a float's.

  TupleShape() = default;
  TupleShape(const RunRollups& run, const Rollup& rollup);

  /// A value's words. The sum is `high` times 2^64 plus `low`, both signed, so that a small one packs well.
  /// Counts are the words of integers too.
  enum Field : std::uint8_t { missing, low, high, min, max, fields };

  [[nodiscard]] unsigned rows_word() const { return keys; }
  [[nodiscard]] unsigned word(unsigned value, Field field) const { return keys + 1 + fields * value + field; }
  [[nodiscard]] unsigned width() const { return keys + 1 + fields * values; }
  [[nodiscard]] unsigned greatest_word(unsigned key) const { return width() + key; }
  [[nodiscard]] unsigned ref_word() const { return width() + keys; }
  [[nodiscard]] unsigned entry_width() const { return ref_word() + 1; }

  [[nodiscard]] static WideSum sum_of(Word low_word, Word high_word) {
    return {low_word ^ sign_bit, (high_word ^ sign_bit) - (low_word < sign_bit ? 1 : 0)};
  }
  [[nodiscard]] RowCount rows_of(const Word* record) const { return decode_integer(record[rows_word()]); }
  /// Adds a record's rows and summaries.
  void add(const Word* record, RowCount& rows, std::span<ValueSummary> summaries) const;
  /// Writes all but the keys.
  void set(Word* record, RowCount rows, std::span<const ValueSummary> summaries) const;
};
static_assert(2 * max_rollup_keys + 2 + TupleShape::fields * max_rolled_values <= max_row_words);

[[nodiscard]] inline const std::byte* read_rollup_page(const Pages& pages, PageRef ref,
                                                       unsigned parent_level) {
  return read_tree_page(pages, ref, PageKind::rollup_leaf, PageKind::rollup_node, parent_level);
}

/// There is at least one tuple, and they are in order.
[[nodiscard]] PageRef write_tuples(PageWriter& writer, TupleShape shape, NodeSize node_size,
                                   const Spool& tuples);
/// Visits the tuples in order, and verifies each entry.
void visit_tuples(const Pages& pages, TupleShape shape, PageRef root, const RecordVisitor& visit);
void visit_tuple_pages(const Pages& pages, TupleShape shape, PageRef root, const PageVisitor& visit);

}  // namespace rangefold
