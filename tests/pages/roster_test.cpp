#include "pages/roster.hpp"

#include <gtest/gtest.h>

#include <random>
#include <set>

#include "tests/support/fresh_pages.hpp"

namespace rangefold {
namespace {

TEST(Roster, KeepsOrderPositionsAndFillThroughBatches) {
  testing::FreshPages file;
  const RosterShape shape{2, {8}};
  std::mt19937_64 random(1);
  std::set<SortKey> held{{500, 0}};
  RosterWriter first(file.writer, shape);
  first.append(std::array<Word, 2>{500, 0}.data());
  PageRef root = first.finish().ref;
  file.writer.finish_step();

  for (Word step = 1; step <= 150; ++step) {
    const Change change = step % 3 == 0 ? Change::erase : Change::insert;
    const Word from = random() % 1000;
    const Word span = step % 2 == 0 ? 1000 : 40;
    std::set<SortKey> batch;
    for (const SortKey key : held) {
      if (change == Change::erase && key.id != 0 && key.key - from < span && random() % 8 > 0)
        batch.insert(key);
    }
    for (Word left = random() % 200; change == Change::insert && left > 0; --left)
      batch.insert({from + random() % span, 1000 * step + left});
    Spool edits(file.workspace, {2});
    for (const SortKey key : batch) edits.append(&key.key);

    RosterWriter writer(file.writer, shape);
    writer.copy(root, {change,
                       edits,
                       {0, 1},
                       [](const Word* edit, Word* record) { std::copy_n(edit, 2, record); },
                       [&](const Word* edit, RowCount position) {
                         EXPECT_EQ(position,
                                   std::distance(held.begin(), held.lower_bound({edit[0], edit[1]})));
                       }});
    root = writer.finish().ref;
    file.writer.finish_step();
    for (const SortKey key : batch) change == Change::insert ? held.insert(key).second : held.erase(key);

    std::vector<SortKey> found;
    Roster(file.writer.pages(), shape).check(root, [&](const Word* record) {
      found.push_back({record[0], record[1]});
    });
    ASSERT_TRUE(std::ranges::equal(found, held));
    RosterCursor cursor(root, shape.width, from);
    while (cursor.step(file.writer.pages())) continue;
    ASSERT_EQ(cursor.rank(), std::distance(held.begin(), held.upper_bound({from, max_word})));
  }
}

TEST(Roster, RanksAnyBoundHoweverUnevenlyWordsAreSpread) {
  std::mt19937_64 random(1);
  const std::vector<std::function<Word()>> spreads{
      [&] { return random(); }, [&] { return random() >> random() % 64; }, [&] { return random() % 300; },
      [&] { return (random() % 500 << 50) + random() % 1000; }};
  for (const auto& draw : spreads) {
    std::vector<Word> words(150'000);
    std::ranges::generate(words, draw);
    std::ranges::sort(words);
    testing::FreshPages file;
    RosterWriter writer(file.writer, {2});
    for (Word id = 0; id < words.size(); ++id) writer.append(std::array{words[id], id}.data());
    const RosterEntry root = writer.finish();
    file.writer.finish_step();
    ASSERT_GE(root.level, 2U);

    for (int tried = 0; tried < 5000; ++tried) {
      const Word bound = tried % 2 == 0 ? draw() : words[random() % words.size()] + random() % 3 - 1;
      RosterCursor cursor(root.ref, 2, bound);
      while (cursor.step(file.writer.pages())) continue;
      ASSERT_EQ(cursor.rank(), std::ranges::upper_bound(words, bound) - words.begin());
    }
  }
}

}  // namespace
}  // namespace rangefold
