#pragma once

/// This folder has what all trees are made of. Start here, at their leaves, which packing.hpp writes and
/// page_groups.hpp adds up. Trees write through page_writer.hpp, and sequence_writer.hpp is the copy-on-write
/// B-tree behind strips and rosters.

#include "kernels/prefetch.hpp"
#include "pages/key_box.hpp"
#include "pages/packed_column.hpp"

namespace rangefold {

/// The end of a packed page is left to its owner.
inline constexpr std::size_t packed_trailer_bytes = 16;

/// The first column's heads follow the descriptors.
[[nodiscard]] constexpr std::size_t first_heads_at(unsigned width) {
  return header_bytes + width * sizeof(ColumnDescriptor);
}

/// Every leaf of every tree is a packed page: records stored column by column.
class PackedPage {
 public:
  PackedPage(const Pages& pages, const std::byte* page) : pages_(&pages), page_(page), rows_(count_of(page)) {
    require(rows_ <= max_packed_rows, pages, page, "it claims more rows than a page can hold");
  }

  [[nodiscard]] const std::byte* bytes() const { return page_; }
  [[nodiscard]] const Pages& pages() const { return *pages_; }
  [[nodiscard]] unsigned rows() const { return rows_; }
  [[nodiscard, gnu::always_inline]] PackedColumn column(unsigned index) const {
    const auto descriptor = load<ColumnDescriptor>(page_ + header_bytes + index * sizeof(ColumnDescriptor));
    const std::size_t heads_end = descriptor.heads_at + descriptor.head_bytes() * rows_;
    const std::size_t tails_end = descriptor.tails_at + rows_ * tail_bits_of(descriptor.bits) / 8;
    const std::optional<Unit> unit = Unit::stored(descriptor.unit);
    require(unit && descriptor.bits <= (descriptor.head_bytes() == 1 ? narrow_head_bits : 64) &&
                descriptor.shift < 64 && (descriptor.bits != 0 || descriptor.flags == 0) &&
                descriptor.heads_at % 2 == 0 && heads_end + kernels::overread_bytes <= page_bytes &&
                tails_end + sizeof(Word) <= page_bytes,
            *pages_, page_, "a column lies outside it");
    return {page_, descriptor, unit.value_or(Unit()), rows_};
  }
  /// Starts loading the heads of the columns that have a bit.
  void prefetch_columns(std::uint64_t columns) const {
    for_each_bit(columns, [&](unsigned index) {
      const auto descriptor = load<ColumnDescriptor>(page_ + header_bytes + index * sizeof(ColumnDescriptor));
      prefetch(page_ + descriptor.heads_at, descriptor.head_bytes() * rows_);
    });
  }
  /// Writes the first `width` words of every row, as records that lie `stride` words apart.
  void unpack(unsigned width, Word* into, std::size_t stride) const;
  /// The rows whose first columns lie in the box, going by the keys that `cut` has a bit for.
  [[nodiscard]] Selection select(const KeyBox& box, std::uint32_t cut = UINT32_MAX) const;

 private:
  const Pages* pages_;
  const std::byte* page_;
  unsigned rows_;
};

/// Rows that still lie in a tree's leaves, and that a search is to pass over.
class HiddenRows {
 public:
  virtual ~HiddenRows() = default;

  /// All of them lie in it.
  [[nodiscard]] virtual const KeyBox& bounds() const = 0;
  virtual void remove_from(const PackedPage& leaf, Selection& selection) const = 0;
};

}  // namespace rangefold
