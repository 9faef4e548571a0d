#include "pages/packed_page.hpp"

#include <algorithm>

#include "kernels/kernels.hpp"

namespace rangefold {

namespace {

/// The bytes for heads and tails, less one for each column, whose tails may end in mid-byte.
std::size_t packed_room_bytes(unsigned width) {
  return page_bytes - header_bytes - packed_trailer_bytes - width * (sizeof(ColumnDescriptor) + 1);
}

}  // namespace

Selection::Selection(unsigned begin, unsigned end) : used_((end + 63) / 64) {
  for (unsigned word = begin / 64; word < used_; ++word) {
    words_[word] = low_bits(end - word * 64) & ~low_bits(begin > word * 64 ? begin - word * 64 : 0);
  }
}

void PackedColumn::unpack(Word* into, std::size_t stride) const {
  const PackedColumn column = *this;  // A local cannot be changed through `into`, so it stays in registers.
  for (unsigned row = 0; row < column.rows_; ++row) into[row * stride] = column[row];
}

void PackedColumn::decode(bool as_floats, void* into) const {
  kernels::decode_column({heads_, tails_, page_ + page_bytes, base_, bits_ > 0, tail_bits_, shift_}, rows_,
                         as_floats, into);
}

template <class Visit>
void PackedColumn::for_each_tie(std::uint16_t head, unsigned begin, unsigned end, Visit&& visit) const {
  std::array<std::uint64_t, max_packed_rows / 64> within;
  std::array<std::uint64_t, max_packed_rows / 64> tied;
  kernels::match_heads(heads_ + begin, end - begin, head, head, within.data(), tied.data());
  for (unsigned first = begin; first < end; first += 64) {
    for_each_bit(tied[(first - begin) / 64] & low_bits(end - first),
                 [&](unsigned bit) { visit(first + bit); });
  }
}

unsigned PackedColumn::count_at_most(Word bound, unsigned begin, unsigned end) const {
  if (bound < base_) return 0;
  const Word offset = (bound - base_) >> shift_;
  if (offset >= low_bits(bits_)) return end - begin;
  const auto head = static_cast<std::uint16_t>(offset >> tail_bits_);
  const Word last_tail = offset & tail_mask_;
  const kernels::HeadCounts counts = kernels::count_heads(heads_ + begin, end - begin, head);
  if (counts.equal == 0 || last_tail == tail_mask_) return counts.less + counts.equal;
  if (counts.equal == 1) return counts.less + (tail(begin + counts.equal_at) <= last_tail ? 1 : 0);

  unsigned rows = counts.less;
  for_each_tie(head, begin, end, [&](unsigned row) { rows += tail(row) <= last_tail ? 1 : 0; });
  return rows;
}

void PackedColumn::filter(Word low, Word high, Selection& selection) const {
  const Word last = low_bits(bits_);
  const Word low_offset = low <= base_ ? 0 : ((low - base_ - 1) >> shift_) + 1;
  const Word high_offset = std::min((high - base_) >> shift_, last);
  if (high < base_ || low_offset > high_offset) return selection.words_.fill(0);
  if (low_offset == 0 && high_offset == last) return;

  std::array<std::uint64_t, max_packed_rows / 64> within;
  std::array<std::uint64_t, max_packed_rows / 64> on_edge;
  kernels::match_heads(heads_, rows_, low_offset >> tail_bits_, high_offset >> tail_bits_, within.data(),
                       on_edge.data());
  const bool cuts_low_head = (low_offset & tail_mask_) != 0;
  const bool cuts_high_head = (high_offset & tail_mask_) != tail_mask_;
  for (unsigned word = 0; word < selection.used_; ++word) {
    selection.words_[word] &= within[word];
    for_each_bit(selection.words_[word] & on_edge[word], [&](unsigned bit) {
      const unsigned row = word * 64 + bit;
      if ((cuts_low_head && heads_[row] == low_offset >> tail_bits_ &&
           tail(row) < (low_offset & tail_mask_)) ||
          (cuts_high_head && heads_[row] == high_offset >> tail_bits_ &&
           tail(row) > (high_offset & tail_mask_))) {
        selection.remove(row);
      }
    });
  }
}

void PackedColumn::filter(const WordSet& words, Selection& selection) const {
  const Word reach = std::min(low_bits(bits_) << shift_, max_word - base_);
  const std::span<const WordRange> ranges = words.meeting(base_, base_ + reach);
  // One pass with SIMD costs about as much as looking up sixteen rows.
  if (16 * ranges.size() > selection.count()) {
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

void PackedColumn::add_step(Word from, std::uint16_t step, std::uint16_t* marks) const {
  if (from <= base_) {
    for (unsigned row = 0; row < rows_; ++row) marks[row] += step;
    return;
  }
  const Word below = (from - 1 - base_) >> shift_;
  if (below >= low_bits(bits_)) return;
  const auto head = static_cast<std::uint16_t>(below >> tail_bits_);
  const Word last_tail = below & tail_mask_;
  if (!kernels::add_above_head(heads_, rows_, head, step, marks) || last_tail == tail_mask_) return;
  for_each_tie(head, 0, rows_, [&](unsigned row) { marks[row] += tail(row) > last_tail ? step : 0; });
}

void PackedPage::unpack(unsigned width, Word* into, std::size_t stride) const {
  for (unsigned index = 0; index < width; ++index) column(index).unpack(into + index, stride);
}

Selection PackedPage::select(const KeyBox& box) const {
  Selection selection(0, rows_);
  for_each_bit(box.restricted(), [&](unsigned key) { column(key).load_heads(); });
  for (std::uint32_t keys = box.restricted(); keys != 0 && !selection.empty(); keys &= keys - 1) {
    const unsigned key = std::countr_zero(keys);
    column(key).filter(box.low(key), box.high(key), selection);
  }
  for (std::uint32_t keys = box.listed(); keys != 0 && !selection.empty(); keys &= keys - 1) {
    const unsigned key = std::countr_zero(keys);
    const KeyList& list = box.list(key);
    const PackedColumn words = column(key);
    words.filter(list.words, selection);
    if (!list.greatest_key) continue;
    const PackedColumn greatest = column(*list.greatest_key);
    selection.for_each([&](unsigned row) {
      if (words[row] == missing_number && (greatest[row] >> key & 1) != Word{list.wants_greatest})
        selection.remove(row);
    });
  }
  return selection;
}

Packing::Packing(unsigned width, RecordSpan records) : width_(width) {
  std::fill_n(spans_.begin(), width, Span{0, 0, 0});
  add(records);
}

void Packing::add(RecordSpan records) {
  // In slices that stay in the first-level cache while each column is read.
  constexpr std::size_t slice_records = 128;
  for (std::size_t first = 0; first < records.size(); first += slice_records) {
    const RecordSpan slice = records.subspan(first, std::min(slice_records, records.size() - first));
    for (unsigned column = 0; column < width_; ++column) {
      Span span = is_empty_ ? Span{slice[0][column], slice[0][column], 0} : spans_[column];
      const Word member = span.low;
      for (const Word* record : slice) {
        span.low = std::min(span.low, record[column]);
        span.high = std::max(span.high, record[column]);
        span.differing |= record[column] ^ member;
      }
      spans_[column] = span;
    }
    is_empty_ = false;
  }
}

std::size_t Packing::capacity(std::size_t extra_bytes) const {
  std::size_t heads = 0;
  std::size_t tails = 0;
  for (unsigned column = 0; column < width_; ++column) {
    const unsigned bits = spans_[column].bits();
    heads += bits == 0 ? 0 : head_bits;
    tails += tail_bits_of(bits);
  }
  if (heads == 0 && extra_bytes == 0) return max_packed_rows;
  const std::size_t room = packed_room_bytes(width_);
  return std::min({std::size_t{max_packed_rows}, 8 * room / (heads + tails + 8 * extra_bytes),
                   8 * (room - kernels::overread_bytes) / std::max<std::size_t>(heads, 1)});
}

std::size_t Packing::least_capacity(unsigned width) {
  return packed_room_bytes(width) / (width * sizeof(Word));
}

std::size_t Packing::fitting_prefix(unsigned width, RecordSpan records) {
  // Capacity only falls as records are added, so close in on it by halves.
  std::size_t fitting = std::min(records.size(), least_capacity(width));
  Packing packing(width, records.first(fitting));
  std::size_t limit = std::min(records.size(), packing.capacity());
  while (fitting < limit) {
    const std::size_t tried = fitting + (limit - fitting + 1) / 2;
    Packing larger = packing;
    larger.add(records.subspan(fitting, tried - fitting));
    if (larger.capacity() >= tried) {
      packing = larger;
      fitting = tried;
      limit = std::min(limit, larger.capacity());
    } else {
      limit = tried - 1;
    }
  }
  return fitting;
}

std::size_t Packing::write(RecordSpan records, PageKind kind, PageBuffer& page) const {
  set_header(page, kind, 0, records.size());
  std::byte* bytes = page.bytes.data();
  std::size_t heads_at = first_heads_at(width_);
  std::size_t tails_at = heads_at;
  for (unsigned column = 0; column < width_; ++column) {
    if (spans_[column].bits() > 0) tails_at += 2 * records.size();
  }
  for (unsigned column = 0; column < width_; ++column) {
    const Word base = spans_[column].low;
    const unsigned bits = spans_[column].bits();
    const unsigned shift = spans_[column].shift();
    store(bytes + header_bytes + column * sizeof(ColumnDescriptor),
          ColumnDescriptor{base, static_cast<std::uint16_t>(heads_at), static_cast<std::uint16_t>(tails_at),
                           static_cast<std::uint8_t>(bits), static_cast<std::uint8_t>(shift), 0});
    if (bits == 0) continue;
    const unsigned tail_bits = tail_bits_of(bits);
    const Word tail_mask = low_bits(tail_bits);
    Word pending = 0;
    unsigned pending_bits = 0;
    for (const Word* record : records) {
      const Word offset = (record[column] - base) >> shift;
      store(bytes + heads_at, static_cast<std::uint16_t>(offset >> tail_bits));
      heads_at += 2;
      // At most 7 + 48 bits are pending. What is stored past them is zero, and is written over later.
      pending |= (offset & tail_mask) << pending_bits;
      pending_bits += tail_bits;
      store(bytes + tails_at, pending);
      tails_at += pending_bits / 8;
      pending >>= pending_bits & ~7U;
      pending_bits %= 8;
    }
    if (pending_bits > 0) ++tails_at;
  }
  return tails_at;
}

std::size_t next_leaf_rows(unsigned width, NodeSize node_size, RecordSpan rest) {
  const std::size_t fitting = Packing::fitting_prefix(width, rest.first(node_size.cap(rest.size())));
  return fitting < rest.size() && rest.size() < 2 * fitting ? (rest.size() + 1) / 2 : fitting;
}

std::size_t least_leaf_rows(unsigned width, NodeSize node_size) {
  return node_size.cap(Packing::least_capacity(width)) / 2;
}

}  // namespace rangefold
