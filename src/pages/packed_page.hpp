#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <span>

#include "kernels/kernels.hpp"
#include "kernels/prefetch.hpp"
#include "pages/key_box.hpp"
#include "pages/page_kind.hpp"
#include "pages/page_writer.hpp"
#include "pages/row_shape.hpp"

namespace rangefold {

/// Every leaf of every tree is a packed page: records stored column by column, each word as a narrow offset
/// from its column's least. An offset's top 16 bits, its *head*, lie apart from the rest, its *tail*.
/// Searches compare heads with SIMD and look at a tail only on a tie, so they touch few cache lines.
inline constexpr unsigned max_packed_rows = 1024;
/// The end of a packed page is left to its owner.
inline constexpr std::size_t packed_trailer_bytes = 16;

/// Some of a packed page's rows.
class Selection {
 public:
  /// Rows [begin, end).
  Selection(unsigned begin, unsigned end);

  [[nodiscard]] unsigned count() const {
    unsigned rows = 0;
    for (unsigned word = 0; word < used_; ++word) rows += count_bits(words_[word]);
    return rows;
  }
  [[nodiscard]] bool empty() const {
    std::uint64_t any = 0;
    for (unsigned word = 0; word < used_; ++word) any |= words_[word];
    return any == 0;
  }
  [[nodiscard]] bool has(unsigned row) const { return (words_[row / 64] >> (row % 64) & 1) != 0; }
  void remove(unsigned row) { words_[row / 64] &= ~(std::uint64_t{1} << (row % 64)); }

  template <class Visit>
  void for_each(Visit&& visit) const {
    for (unsigned word = 0; word < used_; ++word) {
      for_each_bit(words_[word], [&](unsigned bit) { visit(word * 64 + bit); });
    }
  }

 private:
  friend class PackedColumn;

  /// Where the build may not assume the instruction, std::popcount is a call into the compiler's library.
  static unsigned count_bits(std::uint64_t bits) {
    bits -= bits >> 1 & 0x5555555555555555;
    bits = (bits & 0x3333333333333333) + (bits >> 2 & 0x3333333333333333);
    return ((bits + (bits >> 4)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101 >> 56;
  }

  std::array<std::uint64_t, max_packed_rows / 64> words_{};
  unsigned used_;
};

/// As it lies in the page, after the header.
struct ColumnDescriptor {
  Word base;
  std::uint16_t heads_at;
  std::uint16_t tails_at;
  std::uint8_t bits;   ///< Of an offset. With 0, every word is `base` and nothing more is stored.
  std::uint8_t shift;  ///< Low bits that are zero in every offset, and are not stored.
  std::uint16_t unused;
};
static_assert(sizeof(ColumnDescriptor) == 16);

inline constexpr unsigned head_bits = 16;

[[nodiscard]] constexpr unsigned tail_bits_of(unsigned bits) {
  return bits > head_bits ? bits - head_bits : 0;
}

/// The first column's heads follow the descriptors.
[[nodiscard]] constexpr std::size_t first_heads_at(unsigned width) {
  return header_bytes + width * sizeof(ColumnDescriptor);
}

class PackedColumn {
 public:
  PackedColumn(const std::byte* page, ColumnDescriptor descriptor, unsigned rows)
      : page_(page),
        heads_(reinterpret_cast<const std::uint16_t*>(page + descriptor.heads_at)),
        tails_(page + descriptor.tails_at),
        base_(descriptor.base),
        tail_mask_(low_bits(tail_bits_of(descriptor.bits))),
        rows_(rows),
        bits_(descriptor.bits),
        tail_bits_(tail_bits_of(descriptor.bits)),
        shift_(descriptor.shift) {}

  [[nodiscard]] Word operator[](unsigned row) const {
    return bits_ == 0 ? base_ : base_ + ((Word{heads_[row]} << tail_bits_ | tail(row)) << shift_);
  }
  [[nodiscard]] bool is_constant() const { return bits_ == 0; }
  /// Writes every row's word, `stride` words apart.
  void unpack(Word* into, std::size_t stride = 1) const;
  /// Writes every row's plain int64 or double, and up to 7 more.
  void decode(bool as_floats, void* into) const;
  void load_heads() const { load_lines(heads_, bits_ == 0 ? 0 : 2 * rows_); }
  /// Among rows [begin, end).
  [[nodiscard]] unsigned count_at_most(Word bound, unsigned begin, unsigned end) const;
  /// Removes the rows whose word is outside [low, high].
  void filter(Word low, Word high, Selection& selection) const;
  /// Removes the rows whose word is not in the set.
  void filter(const WordSet& words, Selection& selection) const;
  /// Adds `step` to the mark of each row whose word is at least `from`. There are `max_packed_rows` marks.
  void add_step(Word from, std::uint16_t step, std::uint16_t* marks) const;

 private:
  /// Visits the rows in [begin, end) that have this head.
  template <class Visit>
  void for_each_tie(std::uint16_t head, unsigned begin, unsigned end, Visit&& visit) const;
  [[nodiscard]] Word tail(unsigned row) const {
    const std::size_t bit = std::size_t{row} * tail_bits_;
    return load<Word>(tails_ + bit / 8) >> (bit % 8) & tail_mask_;
  }

  const std::byte* page_;
  const std::uint16_t* heads_;
  const std::byte* tails_;
  Word base_;
  Word tail_mask_;
  unsigned rows_;
  unsigned bits_;
  unsigned tail_bits_;
  unsigned shift_;
};

class PackedPage {
 public:
  PackedPage(const Pages& pages, const std::byte* page) : pages_(&pages), page_(page), rows_(count_of(page)) {
    require(rows_ <= max_packed_rows, pages, page, "it claims more rows than a page can hold");
  }

  [[nodiscard]] const std::byte* bytes() const { return page_; }
  [[nodiscard]] unsigned rows() const { return rows_; }
  [[nodiscard]] PackedColumn column(unsigned index) const {
    const auto descriptor = load<ColumnDescriptor>(page_ + header_bytes + index * sizeof(ColumnDescriptor));
    const std::size_t heads_end = descriptor.heads_at + (descriptor.bits == 0 ? 0 : 2 * rows_);
    const std::size_t tails_end = descriptor.tails_at + rows_ * tail_bits_of(descriptor.bits) / 8;
    require(descriptor.bits <= 64 && descriptor.shift < 64 && descriptor.heads_at % 2 == 0 &&
                heads_end + kernels::overread_bytes <= page_bytes && tails_end + sizeof(Word) <= page_bytes,
            *pages_, page_, "a column lies outside it");
    return {page_, descriptor, rows_};
  }
  /// Writes the first `width` words of every row, as records that lie `stride` words apart.
  void unpack(unsigned width, Word* into, std::size_t stride) const;
  /// The rows whose first columns lie in the box.
  [[nodiscard]] Selection select(const KeyBox& box) const;

 private:
  const Pages* pages_;
  const std::byte* page_;
  unsigned rows_;
};

/// What the columns of some records span, and so how tightly they pack.
class Packing {
 public:
  explicit Packing(unsigned width, RecordSpan records = {});

  void add(RecordSpan records);
  [[nodiscard]] Word low(unsigned column) const { return spans_[column].low; }
  [[nodiscard]] Word high(unsigned column) const { return spans_[column].high; }
  /// How many such records fit in a page, if each takes `extra_bytes` more.
  [[nodiscard]] std::size_t capacity(std::size_t extra_bytes = 0) const;
  /// Packs `records`, which must be those that were added, and returns where the unused bytes begin.
  std::size_t write(RecordSpan records, PageKind kind, PageBuffer& page) const;

  /// How many records of this width fit in a page, whatever they hold.
  [[nodiscard]] static std::size_t least_capacity(unsigned width);
  /// How many of the first records fit in a page.
  [[nodiscard]] static std::size_t fitting_prefix(unsigned width, RecordSpan records);

 private:
  struct Span {
    Word low;
    Word high;
    Word differing;  ///< Bits in which some word differs from the first.

    [[nodiscard]] unsigned shift() const { return differing == 0 ? 0 : std::countr_zero(differing); }
    [[nodiscard]] unsigned bits() const { return std::bit_width((high - low) >> shift()); }
  };

  unsigned width_;
  bool is_empty_ = true;
  std::array<Span, max_row_words> spans_;
};

/// How many of the `rest` go in the next of a row of leaves: all that fit, but the last two are evened out.
/// No leaf gets fewer than least_leaf_rows(), if there are that many.
[[nodiscard]] std::size_t next_leaf_rows(unsigned width, NodeSize node_size, RecordSpan rest);
[[nodiscard]] std::size_t least_leaf_rows(unsigned width, NodeSize node_size);

}  // namespace rangefold
