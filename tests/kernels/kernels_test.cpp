#include "kernels/kernels.hpp"

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <algorithm>
#include <array>
#include <cfloat>
#include <cmath>
#include <random>
#include <span>
#include <vector>

namespace rangefold {
namespace {

class EverySimdTarget : public ::testing::TestWithParam<std::int64_t> {
 protected:
  void SetUp() override {
    hwy::SetSupportedTargetsForTest(GetParam());
    hwy::GetChosenTarget().Update(GetParam());
  }
  void TearDown() override { hwy::SetSupportedTargetsForTest(0); }

  /// Longer than what is asked for, and random there too, as the bytes after an array in a page are.
  template <class Item>
  std::vector<Item> random_items(std::size_t count, std::uint64_t spread) {
    std::vector<Item> items(count + kernels::overread_bytes);
    for (Item& item : items) item = static_cast<Item>(random_() % spread);
    return items;
  }

  std::mt19937_64 random_{1};
};

TEST_P(EverySimdTarget, CountsLabelsInAnyPartOfASpan) {
  for (int round = 0; round < 3000; ++round) {
    const auto labels = random_items<std::uint8_t>(kernels::label_span, round % 2 == 0 ? 3 : 128);
    const unsigned end = random_() % (kernels::label_span + 1);
    const unsigned begin = random_() % (end + 1);
    const std::uint8_t label = labels[random_() % kernels::label_span];
    const kernels::LabelCounts counts = kernels::count_labels(labels.data(), begin, end, label);
    ASSERT_EQ(counts.less,
              std::count_if(&labels[begin], &labels[end], [&](auto one) { return one < label; }));
    ASSERT_EQ(counts.equal, std::count(&labels[begin], &labels[end], label));
  }
}

TEST_P(EverySimdTarget, SumsIntegersPastSixtyFourBits) {
  for (unsigned count = 0; count <= 448; ++count) {
    const auto labels = random_items<std::uint8_t>(count, 6);
    const auto values = random_items<std::int64_t>(count, max_word);
    const unsigned begin = count % 3 == 0 ? 0 : random_() % count;
    Tally expected;
    for (unsigned at = begin; at < count; ++at) {
      if (labels[at] < 4) expected.add({1, WideSum::of_integer(values[at])}, false);
    }
    const Tally tally = kernels::sum_integers(labels.data(), values.data(), begin, count, 4);
    ASSERT_EQ(tally.present, expected.present);
    ASSERT_EQ(tally.sum, expected.sum);
  }
}

TEST_P(EverySimdTarget, SumsFloatsWithoutLosingSmallOnesBesideLargeOnes) {
  for (unsigned count = 0; count <= 448; ++count) {
    const auto labels = random_items<std::uint8_t>(count, 6);
    auto values = random_items<double>(count, 1000);
    Int128 expected = 0;
    RowCount present = 0;
    const unsigned begin = count % 3 == 0 ? 0 : random_() % count;
    for (unsigned at = begin; at < count; ++at) {
      values[at] = std::ldexp(values[at] - 500, at % 3 == 0 ? 60 : 0);
      expected += labels[at] < 4 ? static_cast<Int128>(values[at]) : 0;
      present += labels[at] < 4 ? 1 : 0;
    }
    const Tally tally = kernels::sum_floats(labels.data(), values.data(), begin, count, 4);
    ASSERT_EQ(tally.present, present);
    ASSERT_TRUE(static_cast<Int128>(tally.sum.leading()) + static_cast<Int128>(tally.sum.trailing()) ==
                expected);
  }
}

/// Heads of one byte for an odd count, and of two for an even one.
struct SomeHeads {
  std::vector<std::uint16_t> numbers;
  std::vector<std::uint8_t> bytes;
  kernels::Heads stored;

  SomeHeads(std::vector<std::uint16_t> all, unsigned count)
      : numbers(std::move(all)), bytes(numbers.begin(), numbers.end()) {
    if (count % 2 == 1) numbers.assign(bytes.begin(), bytes.end());
    stored = {
        count % 2 == 1 ? std::as_bytes(std::span(bytes)).data() : std::as_bytes(std::span(numbers)).data(),
        count % 2 == 1};
  }
};

TEST_P(EverySimdTarget, CountsFiltersAndAddsHeads) {
  for (unsigned count = 1; count <= 1024; ++count) {
    const SomeHeads some(random_items<std::uint16_t>(count, count % 3 == 0 ? 5 : 65536), count);
    const std::span heads = std::span(some.numbers).first(count);
    const auto [low, high] = std::minmax(heads[random_() % count], heads[random_() % count]);
    const kernels::HeadCounts counts = kernels::count_heads(some.stored, count, high);
    ASSERT_EQ(counts.less, std::ranges::count_if(heads, [bound = high](auto head) { return head < bound; }));
    ASSERT_EQ(counts.equal, std::ranges::count(heads, high));
    ASSERT_TRUE(counts.equal != 1 || heads[counts.equal_at] == high);
    ASSERT_EQ(kernels::greatest_head(some.stored, count), std::ranges::max(heads));

    std::array<std::uint64_t, 16> chosen{};
    std::vector<std::uint16_t> expected;
    std::uint32_t sum = 0;
    bool has_edge = false;
    for (unsigned at = 0; at < count; ++at) {
      if (at / 64 == count % 5 || random_() % 4 == 0) continue;
      chosen[at / 64] |= std::uint64_t{1} << at % 64;
      if (heads[at] < low || heads[at] > high) continue;
      expected.push_back(at);
      sum += heads[at];
      has_edge |= heads[at] == low || heads[at] == high;
    }
    ASSERT_TRUE(kernels::keep_heads(some.stored, count, low, high, chosen.data()) || !has_edge ||
                some.stored.are_narrow);
    std::vector<std::uint16_t> listed(count + 8);
    listed.resize(kernels::list_bits(chosen.data(), chosen.size(), listed.data()));
    ASSERT_EQ(listed, expected);
    ASSERT_EQ(kernels::count_bits(chosen.data(), chosen.size()), expected.size());
    ASSERT_EQ(kernels::add_chosen_heads(some.stored, count, chosen.data()), sum);
  }
}

TEST_P(EverySimdTarget, MarksHeads) {
  for (unsigned count = 1; count <= 1024; ++count) {
    const SomeHeads some(random_items<std::uint16_t>(count, count % 3 == 0 ? 5 : 65536), count);
    const std::vector<std::uint16_t>& heads = some.numbers;
    const std::uint16_t edge = heads[random_() % count] + count / 2 % 2;
    const auto before = random_items<std::uint16_t>(count, 100);
    auto marks = before;
    const bool is_tied = kernels::add_above_head(some.stored, count, edge, 7, marks.data());
    ASSERT_TRUE(is_tied || std::count(&heads[0], &heads[count], edge) == 0);
    ASSERT_TRUE(!is_tied || std::ranges::count(heads, edge) > 0);
    kernels::add_heads(some.stored, count, 200, 3, marks.data());
    for (unsigned at = 0; at < count; ++at)
      ASSERT_EQ(marks[at], static_cast<std::uint16_t>(before[at] + (heads[at] > edge ? 7 : 0) +
                                                      3 * std::min<int>(heads[at], 200)));
  }
}

TEST_P(EverySimdTarget, DecodesColumnsOfEveryWidth) {
  for (unsigned tail_bits = 0; tail_bits <= 48; ++tail_bits) {
    const unsigned count = 1 + random_() % 200;
    const auto heads = random_items<std::uint16_t>(count, 65536);
    std::vector<std::byte> page(kernels::overread_bytes + count * tail_bits / 8 + sizeof(Word));
    for (std::byte& byte : page) byte = static_cast<std::byte>(random_());
    const std::byte* tails = page.data() + kernels::overread_bytes;
    const kernels::PackedWords packed{.heads = {std::as_bytes(std::span(heads)).data()},
                                      .tails = tails,
                                      .end = page.data() + page.size(),
                                      .base = random_(),
                                      .varies = tail_bits != 5,
                                      .tail_bits = tail_bits,
                                      .shift = static_cast<unsigned>(random_() % (49 - tail_bits)),
                                      .factor = tail_bits % 2 == 0 ? Word{1} : 10'546'875};
    std::vector<std::int64_t> integers(count + 7);
    std::vector<Word> floats(count + 7);
    kernels::decode_column(packed, count, false, integers.data());
    kernels::decode_column(packed, count, true, floats.data());
    std::vector<double> decimals(count + 7);
    kernels::decode_column(
        {packed.heads, tails, packed.end, encode_integer(-70'000), true, tail_bits, 0, 1, 1000}, count, true,
        decimals.data());
    for (unsigned row = 0; row < count; ++row) {
      Word offset = heads[row];
      for (unsigned bit = (row + 1) * tail_bits; bit-- > row * tail_bits;)
        offset = 2 * offset + (std::to_integer<Word>(tails[bit / 8]) >> bit % 8 & 1);
      const Word word = packed.base + (packed.varies ? offset * packed.factor << packed.shift : 0);
      ASSERT_EQ(integers[row], decode_integer(word));
      ASSERT_EQ(floats[row], std::bit_cast<Word>(decode_float(word)));
      if (tail_bits > 30) continue;
      ASSERT_EQ(decimals[row], (static_cast<double>(offset) - 70'000) / 1000);
    }
  }
}

TEST_P(EverySimdTarget, ComparesWordsOnAllSixtyFourBits) {
  const std::array<Word, 7> pool{0, 1, Word{1} << 32, sign_bit - 1, sign_bit, max_word - 1, max_word};
  for (unsigned round = 0; round < 2000; ++round) {
    std::array<Word, 72> words{};
    for (Word& word : words) word = pool[random_() % 7];
    const Word bound = pool[random_() % 7];
    const unsigned count = 1 + round % 64;
    const std::uint64_t mask = kernels::words_at_most(words.data(), count, bound);
    for (unsigned at = 0; at < 64; ++at) ASSERT_EQ((mask >> at & 1) != 0, at < count && words[at] <= bound);
  }
}

INSTANTIATE_TEST_SUITE_P(Kernels, EverySimdTarget, ::testing::ValuesIn(hwy::SupportedAndGeneratedTargets()),
                         [](const auto& target) { return hwy::TargetName(target.param); });

TEST(Words, KeepTheOrderOfFloatsAndJoinTheZeros) {
  const std::vector<double> ascending{-HUGE_VAL, -DBL_MAX, -1, -5e-324, 0, 5e-324, 0.1, DBL_MAX, HUGE_VAL};
  for (std::size_t at = 1; at < ascending.size(); ++at) {
    EXPECT_LT(encode_float(ascending[at - 1]), encode_float(ascending[at]));
    EXPECT_EQ(decode_float(encode_float(ascending[at - 1])), ascending[at - 1]);
  }
  EXPECT_EQ(encode_float(-0.0), encode_float(0.0));
  EXPECT_EQ(encode_float(-5e-324) + 1, encode_float(0.0));
}

}  // namespace
}  // namespace rangefold
