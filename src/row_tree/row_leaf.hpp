#pragma once

#include <span>
#include <vector>

#include "pages/page_groups.hpp"
#include "row_tree/row_tree_spec.hpp"
#include "row_tree/subtree.hpp"

namespace rangefold {

/// Bytes of one row's other columns.
inline constexpr std::size_t max_payload_bytes = std::size_t{64} << 20;

/// The payloads of a leaf's rows.
class LeafPayloads {
 public:
  [[nodiscard]] std::span<const std::byte> operator[](unsigned row) const { return rows_[row]; }
  [[nodiscard]] std::size_t bytes() const { return block_.size(); }

 private:
  friend class RowLeaf;
  std::vector<std::byte> block_;
  std::vector<std::byte> compressed_;
  std::vector<std::span<const std::byte>> rows_;
};

/// A packed page of rows. Their payloads are one zstd block: in the same page if they fit, else in a blob.
class RowLeaf {
 public:
  RowLeaf(const Pages& pages, const RowShape& shape, const std::byte* page)
      : pages_(pages), shape_(shape), packed_(pages, page) {}

  /// How many leaves the rows need, if they are shared out evenly.
  [[nodiscard]] static std::size_t leaves_for(const RowTreeSpec& spec, RecordSpan rows,
                                              const Packing& packing);
  [[nodiscard]] static Subtree write(PageWriter& writer, const RowTreeSpec& spec, RecordSpan rows,
                                     const Packing& packing);
  /// A leaf for memory alone, so that the newest rows are read as all others are. Plain payload follows its
  /// page.
  [[nodiscard]] static std::vector<PageBuffer> loose(const RowShape& shape, RecordSpan rows);

  [[nodiscard]] const PackedPage& packed() const { return packed_; }
  [[nodiscard]] unsigned rows() const { return packed_.rows(); }
  /// Null unless the payload lies in a blob.
  [[nodiscard]] PageRef blob() const;
  void read_payload(LeafPayloads& into) const;

  /// Removes the rows that lack the value. False only if there were none.
  bool keep_present(unsigned value, Selection& selection) const;
  /// As PackedColumn::extremes(), of the rows that have the value.
  [[nodiscard]] WordRange extremes(unsigned value, Selection selection) const;
  /// As keep_present(), for rows that were assigned to `groups`. Calls `take(group, rows)` for those that
  /// stay.
  template <class Take>
  void count_present(unsigned value, Selection& selection, PageGroups& groups, Take&& take) const {
    if (!keep_present(value, selection)) return groups.add_rows(take);
    groups.for_each_row([&](unsigned group, unsigned row) { take(group, selection.has(row) ? 1 : 0); });
  }
  /// Adds one value of the selected rows, which were assigned to `groups`, to each `summary_of(group)`.
  template <class SummaryOf>
  void summarize(unsigned value, bool wants_extremes, Selection selection, PageGroups& groups,
                 SummaryOf&& summary_of) const {
    const bool is_float = shape_.value_is_float(value);
    const PackedColumn column = packed_.column(shape_.value_word(value));
    // A missing value is stored as zero, and so adds nothing.
    groups.add_sums(column, is_float,
                    [&](unsigned group, WideSum sum) { summary_of(group).tally.sum.add(sum, is_float); });
    count_present(value, selection, groups,
                  [&](unsigned group, RowCount rows) { summary_of(group).tally.present += rows; });
    if (!wants_extremes) return;
    groups.add_extremes(column, selection, [&](unsigned group, Word least, Word greatest) {
      summary_of(group).add_extremes(least, greatest);
    });
  }
  /// Worked out from the rows, but for its page reference.
  [[nodiscard]] Subtree describe() const;
  /// Appends whole records, with their payloads if the format of `into` has them.
  void copy_rows(const Selection& selection, Spool& into) const;

 private:
  const Pages& pages_;
  const RowShape& shape_;
  PackedPage packed_;
};

}  // namespace rangefold
