#pragma once

#include <array>

#include "pages/packed_page.hpp"
#include "pages/page_writer.hpp"

namespace rangefold {

/// How tightly a kind of page is packed. A *compact* one may have units, narrow heads and an offset for
/// max_word. The pages of planes and rosters are not, nor is any page of format version 1.
struct PackingStyle {
  unsigned width;
  bool is_compact = false;
  std::uint64_t float_columns = 0;  ///< A bit for each.

  /// How many records fit in a page, whatever they hold.
  [[nodiscard]] std::size_t least_capacity() const;
  /// How many of the first records fit in a page: all that do, or nearly.
  [[nodiscard]] std::size_t fitting_prefix(RecordSpan records) const;
};

/// What the columns of some records span, and so how they pack.
class Packing {
 public:
  /// If the records are some of those of `whole`, the units that it found need not be looked for again.
  Packing(PackingStyle style, RecordSpan records, const Packing* whole = nullptr);

  [[nodiscard]] Word low(unsigned column) const { return spans_[column].low; }
  [[nodiscard]] Word high(unsigned column) const { return spans_[column].high; }
  /// How many such records fit in a page, if each takes `extra_bytes` more.
  [[nodiscard]] std::size_t capacity(std::size_t extra_bytes = 0) const;
  /// Packs the same records, and returns where the unused bytes begin.
  std::size_t write(RecordSpan records, PageKind kind, PageBuffer& page) const;

 private:
  struct Span {
    Word low;
    Word high;
    Word differing;  ///< Bits in which some word differs from the first.
  };

  [[nodiscard]] ColumnDescriptor describe(RecordSpan records, unsigned column, Unit known) const;

  PackingStyle style_;
  std::array<Span, max_row_words> spans_;
  std::array<ColumnDescriptor, max_row_words> columns_;  ///< Without their places in the page.
};

/// How many of the `rest` go in the next of a row of plain leaves: all that fit, but the last two are evened
/// out. No leaf gets fewer than least_leaf_rows(), if there are that many.
[[nodiscard]] std::size_t next_leaf_rows(unsigned width, NodeSize node_size, RecordSpan rest);
[[nodiscard]] std::size_t least_leaf_rows(unsigned width, NodeSize node_size);

}  // namespace rangefold
