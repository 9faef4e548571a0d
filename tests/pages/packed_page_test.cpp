#include "pages/packed_page.hpp"

#include <gtest/gtest.h>

#include <random>

namespace rangefold {
namespace {

TEST(PackedPage, ReadsCountsAndFiltersColumnsOfEveryWidthAndShift) {
  std::mt19937_64 random(1);
  const Pages no_file;
  for (unsigned round = 0; round < 650; ++round) {
    const unsigned width = 1 + round % 4;
    const unsigned bits = round % 65;
    const unsigned shift = random() % (65 - bits) % 64;
    const Word base = random() & ~(low_bits(bits + shift));
    std::vector<Word> words(std::size_t{max_packed_rows} * width);
    // Half of the words are near the base, so that many heads tie.
    for (Word& word : words)
      word = base + ((random() & low_bits(random() % 2 == 0 ? bits : bits / 2)) << shift);
    std::vector<const Word*> all;
    for (std::size_t at = 0; at < words.size(); at += width) all.push_back(&words[at]);

    const RecordSpan rows = RecordSpan(all).first(Packing::fitting_prefix(width, all));
    ASSERT_GE(rows.size(), Packing::least_capacity(width));
    ASSERT_TRUE(rows.size() == all.size() ||
                Packing(width, RecordSpan(all).first(rows.size() + 1)).capacity() <= rows.size());
    PageBuffer buffer;
    ASSERT_LE(Packing(width, rows).write(rows, PageKind::table_leaf, buffer),
              page_bytes - packed_trailer_bytes);

    const PackedColumn column = PackedPage(no_file, buffer.bytes.data()).column(width - 1);
    const auto word_at = [&](std::size_t row) { return rows[row][width - 1]; };
    const auto bound = [&] { return word_at(random() % rows.size()) + random() % 3 - 1; };
    for (int tried = 0; tried < 8; ++tried) {
      const Word high = bound();
      const Word low = std::min(high, bound());
      const unsigned end = random() % (rows.size() + 1);
      const unsigned begin = random() % (end + 1);
      Selection selection(begin, end);
      column.filter(low, high, selection);
      std::array<std::uint16_t, max_packed_rows> marks{};
      column.add_step(low, 3, marks.data());
      unsigned at_most = 0;
      for (unsigned row = 0; row < rows.size(); ++row) {
        const bool is_counted = begin <= row && row < end && word_at(row) <= high;
        ASSERT_EQ(column[row], word_at(row));
        ASSERT_EQ(selection.has(row), is_counted && word_at(row) >= low);
        ASSERT_EQ(marks[row], word_at(row) >= low ? 3 : 0);
        at_most += is_counted ? 1 : 0;
      }
      ASSERT_EQ(column.count_at_most(high, begin, end), at_most);
    }
  }
}

}  // namespace
}  // namespace rangefold
