#include "pages/packed_column.hpp"

#include <algorithm>

namespace rangefold {

void PackedColumn::unpack(Word* into, std::size_t stride) const {
  const PackedColumn column = *this;  // A local cannot be changed through `into`, so it stays in registers.
  column.with_offsets([&](auto offset_of) {
    if (column.ends_in_max_ || column.unit_.is_decimal()) {
      for (unsigned row = 0; row < column.rows_; ++row) into[row * stride] = column.word_at(offset_of(row));
      return;
    }
    const Word step = column.step();
    for (unsigned row = 0; row < column.rows_; ++row)
      into[row * stride] = column.base_ + offset_of(row) * step;
  });
}

void PackedColumn::decode(bool as_floats, void* into) const {
  if (!ends_in_max_ && (as_floats || !unit_.is_decimal())) {
    return kernels::decode_column({heads_, tails_, page_ + page_bytes, base_, bits_ > 0, tail_bits_, shift_,
                                   unit_.factor(), unit_.is_decimal() ? unit_.per_one() : 0},
                                  rows_, as_floats, into);
  }
  for (unsigned row = 0; row < rows_; ++row) {
    std::byte* plain = static_cast<std::byte*>(into) + row * sizeof(Word);
    as_floats ? store(plain, decode_float((*this)[row])) : store(plain, decode_integer((*this)[row]));
  }
}

Word PackedColumn::greatest_offset() const {
  return bits_ == 0 ? 0 : Word{kernels::greatest_head(heads_, rows_)} << tail_bits_ | tail_mask_;
}

WideSum PackedColumn::sum(const Selection& selection, unsigned rows, bool is_float) const {
  RowList room;
  if (adds_by_offsets(is_float)) {
    Word offsets = bits_ == 0 ? 0
                              : Word{kernels::add_chosen_heads(heads_, rows_, selection.words_.data())}
                                    << tail_bits_;
    if (tail_bits_ > 0) {
      for (const unsigned row : selection.list(room)) offsets += tail(row);
    }
    return sum_of(rows, offsets, is_float);
  }
  WideSum sum;
  for (const unsigned row : selection.list(room)) sum.add(WideSum::of_word((*this)[row], is_float), is_float);
  return sum;
}

WordRange PackedColumn::extremes(const Selection& selection) const {
  RowList room;
  const std::span<const std::uint16_t> rows = selection.list(room);
  WordRange found{max_word, 0};
  with_offsets([&](auto offset_of) {
    for (const unsigned row : rows)
      found = {std::min(found.low, offset_of(row)), std::max(found.high, offset_of(row))};
  });
  return rows.empty() ? found : WordRange{word_at(found.low), word_at(found.high)};
}

template <class Visit>
void PackedColumn::for_each_tie(Word head, Selection among, Visit&& visit) const {
  kernels::keep_heads(heads_, rows_, head, head, among.words_.data());
  among.for_each(visit);
}

unsigned PackedColumn::count_at_most(Word bound, unsigned begin, unsigned end) const {
  const std::optional<Word> offset = last_offset_to(bound);
  if (!offset) return 0;
  if (*offset == low_bits(bits_)) return end - begin;
  const auto head = static_cast<std::uint16_t>(*offset >> tail_bits_);
  const Word last_tail = *offset & tail_mask_;
  const kernels::HeadCounts counts = kernels::count_heads(heads_.from(begin), end - begin, head);
  if (counts.equal == 0 || last_tail == tail_mask_) return counts.less + counts.equal;
  if (counts.equal == 1) return counts.less + (tail(begin + counts.equal_at) <= last_tail ? 1 : 0);

  unsigned rows = counts.less;
  for_each_tie(head, {begin, end}, [&](unsigned row) { rows += tail(row) <= last_tail ? 1 : 0; });
  return rows;
}

void PackedColumn::filter(Word low, Word high, Selection& selection) const {
  const std::optional<Word> before = low == 0 ? std::nullopt : last_offset_to(low - 1);
  const std::optional<Word> last = last_offset_to(high);
  if (before >= last) return selection.words_.fill(0);
  if (!before && last == low_bits(bits_)) return;

  const Word first = before ? *before + 1 : 0;
  const bool has_edge =
      kernels::keep_heads(heads_, rows_, first >> tail_bits_, *last >> tail_bits_, selection.words_.data());
  if (!has_edge || tail_bits_ == 0) return;
  const auto remove_outside = [&](unsigned row) {
    if (offset(row) - first > *last - first) selection.remove(row);
  };
  if ((first & tail_mask_) != 0) for_each_tie(first >> tail_bits_, selection, remove_outside);
  if ((*last & tail_mask_) != tail_mask_) for_each_tie(*last >> tail_bits_, selection, remove_outside);
}

void PackedColumn::filter(const WordSet& words, Selection& selection) const {
  const std::span<const WordRange> ranges =
      words.meeting(word_at(0), ends_in_max_ ? max_word : last_word_below_max());
  if (ranges.size() == 1) return filter(ranges[0].low, ranges[0].high, selection);
  // One pass with SIMD costs about as much as looking up four rows.
  if (4 * ranges.size() > selection.count()) {
    selection.for_each([&](unsigned row) {
      const Word word = (*this)[row];
      const auto range = std::ranges::lower_bound(ranges, word, {}, &WordRange::high);
      if (range == ranges.end() || word < range->low) selection.remove(row);
    });
    return;
  }
  const Selection before = selection;
  selection.words_.fill(0);
  for (const WordRange range : ranges) {
    Selection within = before;
    filter(range.low, range.high, within);
    for (unsigned word = 0; word < selection.used_; ++word) selection.words_[word] |= within.words_[word];
  }
}

void PackedColumn::mark_above(Word offset, std::uint16_t step, RowList& marks) const {
  const Word last_tail = offset & tail_mask_;
  if (!kernels::add_above_head(heads_, rows_, offset >> tail_bits_, step, marks.data()) ||
      last_tail == tail_mask_)
    return;
  for_each_tie(offset >> tail_bits_, {0, rows_},
               [&](unsigned row) { marks[row] += tail(row) > last_tail ? step : 0; });
}

}  // namespace rangefold
