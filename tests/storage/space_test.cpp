#include <algorithm>
#include <numeric>
#include <optional>
#include <random>

#include "storage/catalog.hpp"
#include "storage/free_space.hpp"
#include "tests/storage/shelf.hpp"

namespace rangefold::storage {
namespace {

class Space : public ShelfTest {
 protected:
  [[nodiscard]] std::uint64_t pages_on_disk() const {
    return status_of(path / "pages-1")->disk_bytes / page_bytes;
  }

  /// Increments `count` different numbers, in the store and in `numbers`.
  WriteCounts change_some(Store& store, Numbers& numbers, std::size_t count) {
    std::vector<std::size_t> positions(numbers.size());
    std::iota(positions.begin(), positions.end(), 0);
    std::ranges::shuffle(positions, random);
    positions.resize(count);
    for (const std::size_t position : positions) ++numbers[position];
    return increment(store, positions);
  }

  std::mt19937_64 random{4};
};

TEST_F(Space, ThePreviousCommitIsNeverOverwritten) {
  const auto store = create(count_from(0, 40));
  EXPECT_EQ(rewrite_shelf(*store, count_from(1, 40)).pages_reused, 0U);
  EXPECT_EQ(rewrite_shelf(*store, count_from(2, 40)).pages_reused, 0U);
  EXPECT_GE(rewrite_shelf(*store, count_from(3, 40)).pages_reused, 32U);
}

TEST_F(Space, ScatteredChangesKeepASteadySize) {
  Numbers numbers = count_from(0, 1000);
  const auto store = create(numbers);
  for (int step = 0; step < 150; ++step) change_some(*store, numbers, 1 + random() % 60);
  EXPECT_EQ(checked_numbers(*store), numbers);
  EXPECT_LT(pages_on_disk(), 1400U);
  EXPECT_LT(store->begin_read().catalog_bytes(), 50 * page_bytes);
}

TEST_F(Space, RewritingEveryPageStaysUnderTwiceTheLiveOnes) {
  constexpr std::size_t live = 2000;
  const auto store = create(count_from(0, live));
  for (std::uint64_t step = 1; step <= 5; ++step) {
    const WriteCounts counts = rewrite_shelf(*store, count_from(step, live));
    EXPECT_GE(counts.pages_reused, step == 1 ? 0 : live - PageNumber{16});
    EXPECT_LT(pages_on_disk(), live * 17 / 10);
    EXPECT_EQ(checked_numbers(*store), count_from(step, live));
  }
}

TEST_F(Space, ScatteredFreePagesAreGivenBackToo) {
  const auto store = create(count_from(0, 2000));
  WriteTransaction transaction = store->begin_write({});
  std::vector<PageRef> kept;
  Numbers expected;
  for (const PageRef ref : refs_in(transaction.root())) {
    if (ref.number % 4 == 0) {
      kept.push_back(ref);
      expected.push_back(read_number(transaction.pages(), ref));
    } else {
      transaction.free(ref);
    }
  }
  commit_refs(transaction, kept);
  EXPECT_LT(pages_on_disk(), 1100U);
  EXPECT_EQ(checked_numbers(*store), expected);
}

TEST_F(Space, ALongLivedReaderKeepsItsPagesAtABoundedCost) {
  Numbers numbers = count_from(0, 200);
  const auto store = create(numbers);
  std::optional<ReadTransaction> reader = store->begin_read();
  for (int step = 0; step < 100; ++step) EXPECT_EQ(change_some(*store, numbers, 10).pages_reused, 0U);
  EXPECT_EQ(numbers_in(*reader), count_from(0, 200));
  EXPECT_EQ(checked_numbers(*store), numbers);
  EXPECT_EQ(Catalog::open(path, OpenMode::shared)->begin_read().records("free/after/").size(),
            FreeSpace::max_waiting_lists);
  reader.reset();
  EXPECT_EQ(change_some(*store, numbers, 100).pages_reused, 100U);
  EXPECT_EQ(checked_numbers(*store), numbers);
}

TEST_F(Space, ANewFileAlsoShrinksACatalogThatGrewUnderAReader) {
  const auto store = create({1});
  const std::string large_root(20'000, '\0');
  std::optional<ReadTransaction> reader = store->begin_read();
  for (int step = 0; step < 300; ++step) store->begin_write({}).commit(text_bytes(large_root));
  rebuild_shelf(*store, {2});
  EXPECT_EQ(numbers_in(*reader), Numbers{1});
  const std::uint64_t grown = reader->catalog_bytes();
  EXPECT_GT(grown, 300 * large_root.size());
  reader.reset();
  rebuild_shelf(*store, {3});
  EXPECT_LT(store->begin_read().catalog_bytes(), grown / 10);
  for (int step = 0; step < 20; ++step) increment(*store, {0});
  EXPECT_EQ(checked_numbers(*open()), Numbers{23});
}

TEST_F(Space, AKilledReaderHoldsNothingBack) {
  const auto store = create(count_from(0, 200));
  {
    const DoomedChild reader([&] { return std::make_shared<ReadTransaction>(store->begin_read()); });
    for (int step = 0; step < 3; ++step)
      EXPECT_EQ(rewrite_shelf(*store, count_from(1, 200)).pages_reused, 0U);
  }
  EXPECT_EQ(rewrite_shelf(*store, count_from(2, 200)).pages_reused, 200U);
}

TEST_F(Space, FreePagesInManySlicesOfALargeFileAreRecordedExactly) {
  std::filesystem::create_directory(path);
  const auto catalog = Catalog::open(path, OpenMode::create);
  CommitHeader header{.page_count = 200'000};
  FreeSpace space;
  const auto runs_of = [](const PageSet& pages) {
    std::vector<PageRun> runs;
    pages.for_each_run([&](PageRun run) { runs.push_back(run); });
    return runs;
  };
  // Also makes LMDB grow branches, overflow pages and long free lists, which the guard must accept.
  for (int step = 0; step < 60; ++step) {
    const PageRun stretch{1 + random() % 130'000, random() % 60'000};
    space.reusable().erase_run(stretch);
    if (step % 3 == 0) space.reusable().insert_run(stretch);
    for (auto page = stretch.first; step % 3 == 1 && page < stretch.end(); page += 1 + random() % 40) {
      space.reusable().insert(page);
    }
    CatalogTransaction records = catalog->begin_write();
    header.free_space_digest = space.save(records);
    ASSERT_EQ(records.commit().status, 0);
    catalog->guard(CatalogUse::writing);
    ASSERT_TRUE(runs_of(FreeSpace(catalog->begin_read(), header).all()) == runs_of(space.all()));
  }
  CatalogTransaction records = catalog->begin_write();
  records.erase(std::string(records.records("free/").back().key));
  EXPECT_TRUE(is_refused(ErrorCode::damaged, {"missing"}, [&] { return FreeSpace(records, header); }));
}

}  // namespace
}  // namespace rangefold::storage
