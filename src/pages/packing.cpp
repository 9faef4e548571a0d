#include "pages/packing.hpp"

#include <algorithm>

namespace rangefold {

namespace {

/// The bytes for heads and tails, less one for each column, which may end in mid-byte or at an odd one.
std::size_t packed_room_bytes(unsigned width) {
  return page_bytes - header_bytes - packed_trailer_bytes - width * (sizeof(ColumnDescriptor) + 1);
}

Unit unit_of(const ColumnDescriptor& column) {
  return Unit::stored(column.unit).value_or(Unit());
}

/// Returns where its tails end.
template <class OffsetOf>
std::size_t write_column(RecordSpan records, ColumnDescriptor column, std::byte* page, OffsetOf offset_of) {
  std::byte* head = page + column.heads_at;
  if (column.head_bytes() == 1) {
    for (const Word* record : records) *head++ = static_cast<std::byte>(offset_of(record));
    return column.tails_at;
  }
  const unsigned tail_bits = tail_bits_of(column.bits);
  const Word tail_mask = low_bits(tail_bits);
  std::size_t tails_at = column.tails_at;
  Word pending = 0;
  unsigned pending_bits = 0;
  for (const Word* record : records) {
    const Word offset = offset_of(record);
    store(head, static_cast<std::uint16_t>(offset >> tail_bits));
    head += 2;
    // At most 7 + 48 bits are pending. What is stored past them is zero, and is written over later.
    pending |= (offset & tail_mask) << pending_bits;
    pending_bits += tail_bits;
    store(page + tails_at, pending);
    tails_at += pending_bits / 8;
    pending >>= pending_bits & ~7U;
    pending_bits %= 8;
  }
  return tails_at + (pending_bits > 0 ? 1 : 0);
}

}  // namespace

std::size_t PackingStyle::least_capacity() const {
  return packed_room_bytes(width) / (width * sizeof(Word));
}

std::size_t PackingStyle::fitting_prefix(RecordSpan records) const {
  // As a rule capacity falls as records are added, and so each try bounds the answer from both sides.
  std::size_t fitting = std::min(records.size(), least_capacity());
  std::size_t limit = std::min(records.size(), Packing(*this, records.first(fitting)).capacity());
  for (std::size_t tried = limit; limit > fitting + fitting / 64;) {
    const std::size_t capacity = Packing(*this, records.first(tried)).capacity();
    if (capacity >= tried) {
      fitting = tried;
      limit = std::min(limit, capacity);
    } else {
      limit = tried - 1;
    }
    tried = capacity > fitting && capacity < tried ? capacity : fitting + (limit - fitting + 1) / 2;
  }
  return fitting;
}

Packing::Packing(PackingStyle style, RecordSpan records, const Packing* whole) : style_(style) {
  for (unsigned column = 0; column < style.width; ++column)
    spans_[column] = records.empty() ? Span{} : Span{records[0][column], records[0][column], 0};
  // In slices that stay in the first-level cache while each column is read.
  constexpr std::size_t slice_records = 128;
  for (std::size_t first = 0; first < records.size(); first += slice_records) {
    const RecordSpan slice = records.subspan(first, std::min(slice_records, records.size() - first));
    for (unsigned column = 0; column < style.width; ++column) {
      if (whole != nullptr && whole->spans_[column].differing == 0) continue;
      Span span = spans_[column];
      const Word member = span.low;
      for (const Word* record : slice) {
        span.low = std::min(span.low, record[column]);
        span.high = std::max(span.high, record[column]);
        span.differing |= record[column] ^ member;
      }
      spans_[column] = span;
    }
  }
  for (unsigned column = 0; column < style.width; ++column)
    columns_[column] =
        describe(records, column, whole == nullptr ? Unit() : unit_of(whole->columns_[column]));
}

ColumnDescriptor Packing::describe(RecordSpan records, unsigned column, Unit known) const {
  auto [low, high, differing] = spans_[column];
  if (low == high) return {low};
  const bool ends_in_max = style_.is_compact && high == max_word;
  if (ends_in_max) {
    high = low;
    differing = 0;
    for (const Word* record : records) {
      const Word word = record[column] == max_word ? low : record[column];
      high = std::max(high, word);
      differing |= word ^ low;
    }
  }
  const Unit unit = style_.is_compact && known.is_plain()
                        ? Unit::suiting(records, column, (style_.float_columns >> column & 1) != 0, low, high)
                        : known;
  if (unit.is_decimal()) {
    low = encode_integer(unit.nearest(decode_float(low)));
    high = encode_integer(unit.nearest(decode_float(high)));
  }
  const int shift = unit.is_decimal() || differing == 0 ? 0 : std::countr_zero(differing);
  const unsigned bits = std::bit_width(((high - low) >> shift) / unit.factor() + (ends_in_max ? 1 : 0));
  // Offsets of 9 to 15 bits take two whole bytes, since tighter packing would slow every filter.
  const unsigned flags = (style_.is_compact && bits <= narrow_head_bits ? ColumnDescriptor::narrow : 0) |
                         (ends_in_max ? ColumnDescriptor::ends_in_max : 0);
  return {.base = low,
          .bits = static_cast<std::uint8_t>(bits),
          .shift = static_cast<std::uint8_t>(shift),
          .unit = unit.code(),
          .flags = static_cast<std::uint8_t>(flags)};
}

std::size_t Packing::capacity(std::size_t extra_bytes) const {
  std::size_t heads = 0;
  std::size_t tails = 0;
  for (const ColumnDescriptor& column : std::span(columns_).first(style_.width)) {
    heads += 8 * column.head_bytes();
    tails += tail_bits_of(column.bits);
  }
  if (heads == 0 && extra_bytes == 0) return max_packed_rows;
  const std::size_t room = packed_room_bytes(style_.width);
  return std::min({std::size_t{max_packed_rows}, 8 * room / (heads + tails + 8 * extra_bytes),
                   8 * (room - kernels::overread_bytes) / std::max<std::size_t>(heads, 1)});
}

std::size_t Packing::write(RecordSpan records, PageKind kind, PageBuffer& page) const {
  set_header(page, kind, 0, records.size());
  std::byte* bytes = page.bytes.data();
  const auto room_for_heads = [&](unsigned at) {
    return (columns_[at].head_bytes() * records.size() + 1) / 2 * 2;
  };
  std::size_t heads_at = first_heads_at(style_.width);
  std::size_t tails_at = heads_at;
  for (unsigned at = 0; at < style_.width; ++at) tails_at += room_for_heads(at);
  for (unsigned at = 0; at < style_.width; heads_at += room_for_heads(at++)) {
    ColumnDescriptor column = columns_[at];
    column.heads_at = heads_at;
    column.tails_at = tails_at;
    store(bytes + header_bytes + at * sizeof(ColumnDescriptor), column);
    if (column.bits == 0) continue;
    const Unit unit = unit_of(column);
    const auto steps_to = [column, inverse = inverse_of(unit.factor())](Word word) {
      return ((word - column.base) >> column.shift) * inverse;
    };
    if (!unit.is_decimal() && (column.flags & ColumnDescriptor::ends_in_max) == 0) {
      tails_at =
          write_column(records, column, bytes, [=](const Word* record) { return steps_to(record[at]); });
      continue;
    }
    tails_at = write_column(records, column, bytes, [=](const Word* record) {
      const Word word = record[at];
      if (word == max_word) return low_bits(column.bits);
      return steps_to(unit.is_decimal() ? encode_integer(unit.nearest(decode_float(word))) : word);
    });
  }
  return tails_at;
}

std::size_t next_leaf_rows(unsigned width, NodeSize node_size, RecordSpan rest) {
  const std::size_t fitting = PackingStyle{width}.fitting_prefix(rest.first(node_size.cap(rest.size())));
  return fitting < rest.size() && rest.size() < 2 * fitting ? (rest.size() + 1) / 2 : fitting;
}

std::size_t least_leaf_rows(unsigned width, NodeSize node_size) {
  return node_size.cap(PackingStyle{width}.least_capacity()) / 2;
}

}  // namespace rangefold
