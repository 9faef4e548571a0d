#include "sort/narrowing.hpp"

#include <algorithm>

#include "storage/page.hpp"

namespace rangefold {

namespace {

struct NarrowColumn {
  Word least;
  std::uint32_t shift;
  std::uint32_t bytes;
};

/// Columns are taken in turn over this many records, which stay in the first-level cache meanwhile.
constexpr std::size_t slice_records = 256;

template <class Visit>
void for_each_slice(std::size_t records, unsigned width, Visit&& visit) {
  for (std::size_t first = 0; first < records; first += slice_records) {
    for (unsigned column = 0; column < width; ++column)
      visit(column, first * width + column, std::min(first + slice_records, records) * width);
  }
}

}  // namespace

std::vector<std::byte> narrowed(std::span<const Word> records, unsigned width) {
  const std::size_t count = records.size() / width;
  std::vector<std::array<Word, 3>> spans(width, {max_word, 0, 0});
  for_each_slice(count, width, [&](unsigned column, std::size_t begin, std::size_t end) {
    auto [low, high, differing] = spans[column];
    for (std::size_t at = begin; at < end; at += width) {
      low = std::min(low, records[at]);
      high = std::max(high, records[at]);
      differing |= records[at] ^ records[column];
    }
    spans[column] = {low, high, differing};
  });
  std::vector<NarrowColumn> columns;
  std::size_t size = 0;
  for (const auto& [low, high, differing] : spans) {
    const std::uint32_t shift = differing == 0 ? 0 : std::countr_zero(differing);
    columns.push_back(
        {low, shift, static_cast<std::uint32_t>(std::bit_width((high - low) >> shift) + 7) / 8});
    size += sizeof(NarrowColumn) + columns.back().bytes * count;
  }

  std::vector<std::byte> bytes(size + sizeof(Word));
  std::byte* slice = std::ranges::copy(std::as_bytes(std::span(columns)), bytes.data()).out;
  for_each_slice(count, width, [&](unsigned column, std::size_t begin, std::size_t end) {
    const NarrowColumn own = columns[column];
    const Word* words = records.data();
    std::byte* next = slice;
    for (std::size_t at = begin; at < end && own.bytes > 0; at += width, next += own.bytes)
      storage::store(next, (words[at] - own.least) >> own.shift);
    slice = next;
  });
  return bytes;
}

void widen(std::span<const std::byte> bytes, unsigned width, std::span<Word> records) {
  const std::byte* slice = bytes.data() + width * sizeof(NarrowColumn);
  for_each_slice(records.size() / width, width, [&](unsigned column, std::size_t begin, std::size_t end) {
    const auto own = storage::load<NarrowColumn>(bytes.data() + column * sizeof(NarrowColumn));
    const Word mask = low_bits(8 * own.bytes);
    Word* words = records.data();
    const std::byte* next = slice;
    for (std::size_t at = begin; at < end; at += width, next += own.bytes)
      words[at] = own.least + ((storage::load<Word>(next) & mask) << own.shift);
    slice = next;
  });
}

}  // namespace rangefold
