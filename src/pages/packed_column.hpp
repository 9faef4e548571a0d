#pragma once

#include <optional>

#include "kernels/wide_sum.hpp"
#include "pages/page_kind.hpp"
#include "pages/selection.hpp"
#include "pages/unit.hpp"
#include "pages/word_set.hpp"

namespace rangefold {

inline constexpr unsigned head_bits = 16;
inline constexpr unsigned narrow_head_bits = 8;

[[nodiscard]] constexpr unsigned tail_bits_of(unsigned bits) {
  return bits > head_bits ? bits - head_bits : 0;
}

/// As it lies in the page, after the header.
struct ColumnDescriptor {
  static constexpr std::uint8_t narrow = 1;       ///< A head is one byte.
  static constexpr std::uint8_t ends_in_max = 2;  ///< The greatest offset stands for max_word.

  Word base;  ///< The least word, or for decimals the word of the least number of units.
  std::uint16_t heads_at;
  std::uint16_t tails_at;
  std::uint8_t bits;   ///< Of an offset. With 0, every word is `base` and nothing more is stored.
  std::uint8_t shift;  ///< Low bits that are zero in every offset, and are not stored.
  std::uint8_t unit;
  std::uint8_t flags;

  [[nodiscard]] unsigned head_bytes() const { return bits == 0 ? 0 : (flags & narrow) != 0 ? 1 : 2; }
};
static_assert(sizeof(ColumnDescriptor) == 16);

/// One word of each of a page's records, as an *offset*: the number of units by which it lies above the
/// least. An offset's top 16 bits, its *head*, lie apart from the rest, its *tail*. Searches compare heads
/// with SIMD and look at a tail only on a tie, so they touch few cache lines.
class PackedColumn {
 public:
  PackedColumn(const std::byte* page, ColumnDescriptor descriptor, Unit unit, unsigned rows)
      : page_(page),
        heads_{page + descriptor.heads_at, descriptor.head_bytes() == 1},
        tails_(page + descriptor.tails_at),
        base_(descriptor.base),
        tail_mask_(low_bits(tail_bits_of(descriptor.bits))),
        rows_(rows),
        bits_(descriptor.bits),
        tail_bits_(tail_bits_of(descriptor.bits)),
        shift_(descriptor.shift),
        unit_(unit),
        ends_in_max_((descriptor.flags & ColumnDescriptor::ends_in_max) != 0) {}

  [[nodiscard]] Word operator[](unsigned row) const { return word_at(offset(row)); }
  [[nodiscard]] bool is_constant() const { return bits_ == 0; }
  /// Writes every row's word, `stride` words apart.
  void unpack(Word* into, std::size_t stride = 1) const;
  /// Writes every row's plain int64 or double, and up to 7 more.
  void decode(bool as_floats, void* into) const;
  /// The same for some rows, and no more.
  template <class Number>
  void decode(std::span<const std::uint16_t> rows, Number* into) const {
    const auto write_each = [&](auto word_of) {
      with_offsets([&](auto offset_of) {
        for (const unsigned row : rows) {
          const Word word = word_of(offset_of(row));
          *into++ = std::is_floating_point_v<Number> ? std::bit_cast<Number>(decode_float(word))
                                                     : std::bit_cast<Number>(decode_integer(word));
        }
      });
    };
    if (ends_in_max_ || unit_.is_decimal())
      return write_each([own = *this](Word offset) { return own.word_at(offset); });
    write_each([base = base_, step = step()](Word offset) { return base + offset * step; });
  }

  [[nodiscard]] unsigned bits() const { return bits_; }
  [[nodiscard]] Unit unit() const { return unit_; }
  /// Decimals as the integers that count their units. Other words stay as they are.
  [[nodiscard]] PackedColumn in_units() const {
    PackedColumn integers = *this;
    if (unit_.is_decimal()) integers.unit_ = {};
    return integers;
  }
  [[nodiscard]] Word offset(unsigned row) const {
    return bits_ == 0 ? 0 : Word{head(row)} << tail_bits_ | tail(row);
  }
  /// Calls `use` with a function from a row to its offset, which does only what this column needs.
  template <class Use>
  void with_offsets(Use&& use) const {
    const auto* narrow = reinterpret_cast<const std::uint8_t*>(heads_.first);
    const auto* wide = reinterpret_cast<const std::uint16_t*>(heads_.first);
    if (bits_ == 0) return use([](unsigned) { return Word{0}; });
    if (heads_.are_narrow) return use([narrow](unsigned row) { return Word{narrow[row]}; });
    if (tail_bits_ == 0) return use([wide](unsigned row) { return Word{wide[row]}; });
    use([wide, own = *this](unsigned row) { return Word{wide[row]} << own.tail_bits_ | own.tail(row); });
  }
  /// It rises with the offset.
  [[nodiscard]] Word word_at(Word offset) const {
    if (ends_in_max_ && offset == low_bits(bits_)) return max_word;
    const Word word = base_ + offset * step();
    return unit_.is_decimal() ? encode_float(unit_.number(decode_integer(word))) : word;
  }
  /// The greatest offset whose word is at most `bound`, of all that the bits could hold.
  [[nodiscard]] std::optional<Word> last_offset_to(Word bound) const;
  /// No row's word lies between this and max_word.
  [[nodiscard]] Word last_word_below_max() const {
    return word_at(std::min(low_bits(bits_) - (ends_in_max_ ? 1 : 0), (max_word - base_) / step()));
  }
  /// No row's is above it.
  [[nodiscard]] Word greatest_word() const {
    return ends_in_max_ ? max_word : word_at(std::min(greatest_offset(), (max_word - base_) / step()));
  }
  /// No row's is above it, and some row has its head.
  [[nodiscard]] Word greatest_offset() const;

  /// Whether up to a page of offsets can be added up in a word, and their sum then tells that of the numbers.
  [[nodiscard]] bool adds_by_offsets(bool is_float) const {
    return !ends_in_max_ && bits_ <= 52 &&
           (is_float ? unit_.is_decimal() || bits_ == 0 : !unit_.is_decimal());
  }
  /// Of so many rows, whose offsets add up to `offsets`.
  [[nodiscard]] WideSum sum_of(unsigned rows, Word offsets, bool is_float) const {
    if (!is_float)
      return WideSum::of_integer(Int128{decode_integer(base_)} * rows + Int128{offsets} * step());
    if (!unit_.is_decimal()) return WideSum::of_floats(decode_float(base_) * rows);
    return WideSum::of_floats(unit_.number(static_cast<std::int64_t>((base_ ^ sign_bit) * rows + offsets)));
  }

  /// Of the numbers in `rows` selected rows. So few additions lose less than 2e-13 of floats' magnitudes.
  [[nodiscard]] WideSum sum(const Selection& selection, unsigned rows, bool is_float) const;
  /// `low` is above `high` if no row is selected.
  [[nodiscard]] WordRange extremes(const Selection& selection) const;

  /// Among rows [begin, end).
  [[nodiscard]] unsigned count_at_most(Word bound, unsigned begin, unsigned end) const;
  /// Removes the rows whose word is outside [low, high].
  void filter(Word low, Word high, Selection& selection) const;
  /// Removes the rows whose word is not in the set.
  void filter(const WordSet& words, Selection& selection) const;
  /// These two add to each row's mark: `step` if its offset is above `offset`, or its head, but at most
  /// `greatest`, times `step`.
  void mark_above(Word offset, std::uint16_t step, RowList& marks) const;
  void mark_heads(std::uint16_t greatest, std::uint16_t step, RowList& marks) const {
    kernels::add_heads(heads_, rows_, greatest, step, marks.data());
  }

 private:
  [[nodiscard]] Word step() const { return unit_.factor() << shift_; }
  [[nodiscard]] std::uint16_t head(unsigned row) const {
    return heads_.are_narrow ? load<std::uint8_t>(heads_.first + row)
                             : load<std::uint16_t>(heads_.first + 2 * row);
  }
  [[nodiscard]] Word tail(unsigned row) const {
    const std::size_t bit = std::size_t{row} * tail_bits_;
    return load<Word>(tails_ + bit / 8) >> (bit % 8) & tail_mask_;
  }
  /// Visits the rows of the selection that have this head.
  template <class Visit>
  void for_each_tie(Word head, Selection among, Visit&& visit) const;

  const std::byte* page_;
  kernels::Heads heads_;
  const std::byte* tails_;
  Word base_;
  Word tail_mask_;
  unsigned rows_;
  unsigned bits_;
  unsigned tail_bits_;
  unsigned shift_;
  Unit unit_;
  bool ends_in_max_;
};

inline std::optional<Word> PackedColumn::last_offset_to(Word bound) const {
  const Word last = low_bits(bits_);
  if (bound == max_word) return last;
  if (unit_.is_decimal()) {
    const double number = decode_float(std::clamp(bound, encode_float(-0x1p60), encode_float(0x1p60)));
    const std::int64_t units = unit_.nearest(number);
    bound = encode_integer(unit_.number(units) > number ? units - 1 : units);
  }
  if (bound < base_) return std::nullopt;
  const Word steps = (bound - base_) >> shift_;
  return std::min(unit_.factor() == 1 ? steps : steps / unit_.factor(), last - (ends_in_max_ ? 1 : 0));
}

}  // namespace rangefold
