#include "sort/sorter.hpp"

#include <gtest/gtest.h>
#include <malloc.h>

#include <atomic>
#include <random>

#include "rangefold/error.hpp"
#include "sort/narrowing.hpp"
#include "tests/support/scratch.hpp"

namespace rangefold {
namespace {

class SmallBudget : public ::testing::Test {
 protected:
  testing::Scratch folder_;
  Workspace workspace_{{.memory_bytes = min_memory_bytes, .threads = 2}, folder_.path()};
  std::mt19937_64 random_{1};
};

TEST_F(SmallBudget, SortsMoreRunsThanOnePassCanMerge) {
  // Each record takes 64 KiB, so about 60 fit in a thread's working memory.
  const RecordFormat format{2, true};
  std::vector<std::byte> payload(64 << 10);
  Spool records(workspace_, format);
  std::vector<SortKey> expected;
  for (Word id = 0; id < 4600; ++id) {
    Word* record = records.extend(format.words_for(payload.size()));
    expected.push_back({record[0] = random_() % 700, record[1] = id});
    payload.back() = static_cast<std::byte>(id);
    format.set_payload(record, payload);
  }
  ASSERT_GT(records.bytes(), 64 * workspace_.work_bytes());
  std::ranges::sort(expected);

  std::vector<SortKey> found;
  visit_sorted(records, {0, 1}, [&](const Word* record) {
    found.push_back({record[0], record[1]});
    EXPECT_EQ(format.payload_of(record).back(), static_cast<std::byte>(record[1]));
  });
  EXPECT_TRUE(found == expected);
  EXPECT_TRUE(std::filesystem::is_empty(folder_.path())) << "the spill file has a name";
}

TEST_F(SmallBudget, NarrowedRecordsComeBackAndSortByTheirFirstWords) {
  for (unsigned round = 0; round < 200; ++round) {
    const unsigned width = 1 + round % 5;
    std::vector<Word> words(width * (1 + random_() % 700));
    const Word base = random_();
    for (std::size_t at = 0; at < words.size(); ++at) {
      // The last word tells all records apart.
      const unsigned bits = (round + 29 * (at % width)) % 65;
      words[at] = at % width + 1 == width ? at : base + (random_() % 3 * low_bits(bits) << round % 7);
    }
    std::vector<Word> widened(words.size());
    widen(narrowed(words, width), width, widened);
    ASSERT_EQ(widened, words);

    std::vector<const Word*> records;
    for (std::size_t at = 0; at < words.size(); at += width) records.push_back(&words[at]);
    std::vector<const Word*> expected = records;
    std::ranges::sort(expected, [&](const Word* a, const Word* b) {
      return std::lexicographical_compare(a, a + width, b, b + width);
    });
    std::ranges::shuffle(records, random_);
    sort_records_by_first(records, width);
    ASSERT_EQ(records, expected);
  }
}

TEST_F(SmallBudget, SortsByAllBitsOfKeyAndId) {
  for (const Word count : {0, 1, 31, 33, 700'000}) {
    Spool records(workspace_, {3});
    std::vector<SortKey> expected;
    for (Word made = 0; made < count; ++made) {
      // Keys that differ at once, that differ in their last bits alone, and that tie.
      const std::array<Word, 3> keys{random_(), sign_bit + random_() % 100'000, max_word - random_() % 3};
      const std::array<Word, 3> record{made % 2 == 0 ? random_() : made, made, keys[made % 3]};
      records.append(record.data());
      expected.push_back({record[2], record[0]});
    }
    std::ranges::sort(expected);
    std::vector<SortKey> found;
    sorted(records, {2, 0}).drain([&](const Word* record) { found.push_back({record[2], record[0]}); });
    EXPECT_TRUE(found == expected) << count;
  }
}

TEST_F(SmallBudget, ASpilledSpoolTakesNoMemoryForEachBlockAndGivesItsDiskBack) {
  const std::array<Word, 512> zeros{};
  Spool records(workspace_, {zeros.size()});
  const auto grow_to = [&](std::size_t blocks) {
    while (records.bytes() < blocks * workspace_.blocks().block_words() * sizeof(Word)) {
      Word* record = records.extend(zeros.size());
      std::ranges::copy(zeros, record);
      record[0] = records.size();
    }
    records.close();
    const auto heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
  };
  const std::size_t before = grow_to(2'000);
  EXPECT_LT(grow_to(12'000), before + 10'000);

  Word last = 0;
  records.for_each([&](const Word* record) { ASSERT_EQ(record[0], ++last); });
  EXPECT_EQ(last, records.size());
  const std::uint64_t disk_bytes = workspace_.spill_file().disk_bytes();
  records.clear();
  EXPECT_LT(workspace_.spill_file().disk_bytes(), disk_bytes / 10);
}

TEST_F(SmallBudget, QuantilesOfAGridAreNearlyEven) {
  Spool records(workspace_, {2});
  for (Word id = 0; id < 1 << 20; ++id) records.append(std::array<Word, 2>{id % 1024, id}.data());
  const std::vector<SortKey> firsts = quantiles(records, {0, 1}, 8);
  ASSERT_EQ(firsts.size(), 7U);
  for (std::size_t part = 0; part < 7; ++part) EXPECT_NEAR(firsts[part].key, 128.0 * (part + 1), 20);
}

TEST(ThreadPool, RunsNestedTasksOnceEachAndPassesOnAFailure) {
  ThreadPool pool(3);
  std::array<std::atomic<int>, 400> calls{};
  pool.run(20,
           [&](std::size_t outer) { pool.run(20, [&](std::size_t inner) { ++calls[20 * outer + inner]; }); });
  EXPECT_TRUE(std::ranges::all_of(calls, [](const auto& count) { return count == 1; }));

  const auto fail_once = [](std::size_t task) {
    if (task == 7) throw Error(ErrorCode::io, "failed");
  };
  EXPECT_THROW(pool.run(4, [&](std::size_t) { pool.run(9, fail_once); }), Error);
}

}  // namespace
}  // namespace rangefold
