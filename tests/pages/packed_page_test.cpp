#include <gtest/gtest.h>

#include <map>
#include <random>

#include "pages/packing.hpp"
#include "pages/page_groups.hpp"

namespace rangefold {
namespace {

using Draw = std::function<Word()>;

/// A page that is full of records whose words come from one source each.
class DrawnPage {
 public:
  DrawnPage(PackingStyle style, const std::vector<Draw>& draws) {
    for (std::size_t at = 0; at < std::size_t{max_packed_rows} * style.width; ++at)
      words_.push_back(draws[at % style.width]());
    for (std::size_t at = 0; at < words_.size(); at += style.width) rows.push_back(&words_[at]);
    const std::size_t fitting = style.fitting_prefix(rows);
    EXPECT_GE(fitting, style.least_capacity());
    const std::size_t more = fitting + fitting / 32 + 1;
    EXPECT_TRUE(style.is_compact || more > rows.size() ||
                Packing(style, std::span(rows).first(more)).capacity() < more);
    rows.resize(fitting);
    EXPECT_LE(Packing(style, rows).write(rows, PageKind::roster_leaf, buffer_),
              page_bytes - packed_trailer_bytes);
  }
  [[nodiscard]] PackedPage page() const { return {no_file_, buffer_.bytes.data()}; }

  std::vector<const Word*> rows;

 private:
  Pages no_file_;
  std::vector<Word> words_;
  PageBuffer buffer_;
};

class PackedPages : public ::testing::Test {
 protected:
  std::int64_t below(std::uint64_t limit) { return static_cast<std::int64_t>(random_() % limit); }

  void expect_same(const DrawnPage& drawn, unsigned index, bool is_float) {
    const PackedColumn column = drawn.page().column(index);
    const std::size_t count = drawn.rows.size();
    const auto word_at = [&](std::size_t row) { return drawn.rows[row][index]; };
    std::vector<Word> unpacked(count);
    std::vector<Word> decoded(count + 7);
    column.unpack(unpacked.data());
    column.decode(is_float, decoded.data());
    for (unsigned row = 0; row < count; ++row) {
      ASSERT_EQ(column[row], word_at(row));
      ASSERT_EQ(unpacked[row], word_at(row));
      ASSERT_EQ(decoded[row],
                is_float ? std::bit_cast<Word>(decode_float(word_at(row))) : word_at(row) ^ sign_bit);
    }
    const auto bound = [&] {
      return below(8) == 0 ? std::array<Word, 3>{0, max_word, random_()}[below(3)]
                           : word_at(below(count)) + below(3) - 1;
    };
    for (int tried = 0; tried < 8; ++tried) {
      const Word high = bound();
      const Word low = std::min(high, bound());
      const WordSet set({{low, low}, {high, high}, {word_at(0), word_at(0)}, {max_word, max_word}});
      const unsigned end = below(count + 1);
      const unsigned begin = below(end + 1);
      Selection ranged(begin, end);
      Selection listed(begin, end);
      column.filter(low, high, ranged);
      column.filter(set, listed);
      unsigned at_most = 0;
      for (unsigned row = 0; row < count; ++row) {
        const bool is_asked = begin <= row && row < end;
        ASSERT_EQ(ranged.has(row), is_asked && low <= word_at(row) && word_at(row) <= high);
        ASSERT_EQ(listed.has(row), is_asked && set.holds(word_at(row)));
        at_most += is_asked && word_at(row) <= high ? 1 : 0;
      }
      ASSERT_EQ(column.count_at_most(high, begin, end), at_most);
    }
  }

  /// Floats with so many digits after the point, of which one in `rarely` is missing.
  Draw decimals(std::uint64_t spread, double per_one, std::uint64_t rarely = UINT64_MAX) {
    return [=, this] {
      return below(rarely) == 0 ? missing_number
                                : encode_float(static_cast<double>(below(spread) - 40) / per_one);
    };
  }
  Draw integers(std::uint64_t spread, std::int64_t step, std::uint64_t rarely = UINT64_MAX) {
    return [=, this] {
      return below(rarely) == 0 ? missing_number : encode_integer((below(spread) - 40) * step + 3);
    };
  }

  std::mt19937_64 random_{1};
};

TEST_F(PackedPages, ReadCountAndFilterColumnsOfEveryWidthAndShift) {
  for (unsigned round = 0; round < 650 && !HasFailure(); ++round) {
    const unsigned width = 1 + round % 4;
    const unsigned bits = round % 65;
    const unsigned shift = below(65 - bits) % 64;
    const Word base = (round % 7 == 0 ? max_word : random_()) & ~low_bits(bits + shift);
    // Half of the words are near the base, so that many heads tie.
    const Draw draw = [&] {
      return base + ((random_() & low_bits(below(2) == 0 ? bits : bits / 2)) << shift);
    };
    expect_same(DrawnPage({width, round % 3 != 0, round % 2 == 0 ? max_word : 0}, std::vector(width, draw)),
                width - 1, round % 2 == 0);
  }
}

TEST_F(PackedPages, StoreDecimalsTimesAndMissingKeysAsSmallIntegers) {
  for (const std::uint64_t rarely : {UINT64_MAX, std::uint64_t{20}}) {
    for (const unsigned bits : {1, 7, 8, 9, 16, 17, 30, 44}) {
      const std::uint64_t spread = (std::uint64_t{1} << bits) - 1 + (bits == 1 ? 1 : 0);
      const auto expect_small = [&](const Draw& draw, bool is_float) {
        const DrawnPage drawn({1, true, is_float ? 1U : 0U}, {draw});
        expect_same(drawn, 0, is_float);
        EXPECT_LE(drawn.page().column(0).bits(), std::max(bits, 2U));
      };
      for (const double per_one : {1.0, 100.0, 1e7, 1e15})
        expect_small(decimals(spread, per_one, rarely), true);
      for (const std::int64_t step :
           {std::int64_t{5}, std::int64_t{1000}, std::int64_t{60'000'000}, 86'400'000'000}) {
        if (bits <= 17) expect_small(integers(spread, step, rarely), false);
      }
    }
  }
}

TEST_F(PackedPages, KeepAFloatThatIsNoDecimalBesideThoseThatAre) {
  for (const double odd : {0.1 + 0.2, 1e300, -HUGE_VAL, 5e-324, 0x1p53, 1e14 + 0.5}) {
    const Draw usual = decimals(1000, 100);
    int drawn = 0;
    expect_same(DrawnPage({1, true, 1}, {[&] { return ++drawn == 9 ? encode_float(odd) : usual(); }}), 0,
                true);
  }
}

TEST_F(PackedPages, GiveTheGreatestWordItsBinThoughOffsetsBelowItPassTheEnd) {
  const DrawnPage drawn({1, true},
                        {[&] { return std::array{sign_bit, sign_bit + sign_bit / 2, max_word}[below(3)]; }});
  const std::array keys{GroupKey{0, [](Word word) { return Bin{word >> 60, word | low_bits(60)}; }}};
  std::array<RowCount, 16> expected{};
  for (const Word* row : drawn.rows) ++expected[*row >> 60];
  std::array<RowCount, 16> found{};
  PageGroups groups;
  const Selection all(0, drawn.rows.size());
  const PackedPage page = drawn.page();
  groups.assign(page, all, keys, [](const Word* label) { return *label; });
  groups.add_rows([&](unsigned group, RowCount rows) { found[group] += rows; });
  EXPECT_EQ(found, expected);
}

TEST_F(PackedPages, AddUpByGroup) {
  const Binning tens = [](Word word) {
    return Bin{word / 10, word + std::min(9 - word % 10, max_word - word)};
  };
  const std::array<Draw, 4> values{integers(100, 7), decimals(1 << 20, 100), [&] { return random_(); },
                                   decimals(1000, 3)};
  PageGroups groups;
  for (unsigned round = 0; round < 600 && !HasFailure(); ++round) {
    const auto key = [&] {
      return integers(std::array{1, 3, 40, 300, 1'000'000}[below(5)], 1, below(3) == 0 ? 9 : UINT64_MAX);
    };
    const bool is_float = round % 2 == 1;
    const DrawnPage drawn({3, round % 5 != 0, is_float ? 4U : 0U}, {key(), key(), values[round % 4]});
    std::vector<GroupKey> keys(round % 3);
    for (unsigned column = 0; column < keys.size(); ++column)
      keys[column] = {column, below(2) == 0 ? tens : Binning()};
    Selection chosen(0, drawn.rows.size());
    const std::int64_t one_in = std::array{1, 2, 50}[below(3)];

    struct Found {
      RowCount rows = 0;
      WideSum sum;
      WordRange extremes{max_word, 0};
      void widen(Word low, Word high) {
        extremes = {std::min(extremes.low, low), std::max(extremes.high, high)};
      }
    };
    std::map<std::vector<Word>, unsigned> numbers;
    std::vector<Found> expected;
    for (unsigned row = 0; row < drawn.rows.size(); ++row) {
      if (row > 0 && below(one_in) != 0) {
        chosen.remove(row);
        continue;
      }
      std::vector<Word> labels(keys.size());
      for (const GroupKey& one : keys) labels[one.column] = one.bin_of(drawn.rows[row][one.column]).label;
      const unsigned number = numbers.try_emplace(labels, numbers.size()).first->second;
      expected.resize(numbers.size());
      ++expected[number].rows;
      expected[number].sum.add(WideSum::of_word(drawn.rows[row][2], is_float), is_float);
      expected[number].widen(drawn.rows[row][2], drawn.rows[row][2]);
    }

    std::vector<Found> found(expected.size());
    const PackedColumn column = drawn.page().column(2);
    const PackedPage page = drawn.page();
    groups.assign(page, chosen, keys,
                  [&](const Word* labels) { return numbers.at({labels, labels + keys.size()}); });
    groups.add_rows([&](unsigned group, RowCount rows) { found[group].rows += rows; });
    groups.add_sums(column, is_float,
                    [&](unsigned group, WideSum sum) { found[group].sum.add(sum, is_float); });
    groups.add_extremes(column, chosen,
                        [&](unsigned group, Word low, Word high) { found[group].widen(low, high); });
    for (std::size_t group = 0; group < found.size(); ++group) {
      ASSERT_EQ(found[group].rows, expected[group].rows);
      ASSERT_EQ(found[group].extremes, expected[group].extremes);
      ASSERT_TRUE(is_float ? std::abs(found[group].sum.rounded() - expected[group].sum.rounded()) < 1e-7
                           : found[group].sum == expected[group].sum);
    }
  }
}

}  // namespace
}  // namespace rangefold
