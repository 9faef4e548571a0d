#include <unistd.h>

#include <algorithm>
#include <array>
#include <bit>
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

TEST_F(Space, NorIsItBesideAnOlderReader) {
  const auto store = create({1});
  const ReadTransaction reader = store->begin_read();
  for (std::uint64_t step = 0; step < 6; ++step) {
    rewrite_shelf(*store, count_from(step, 40));
    const std::vector<PageRef> previous = refs_in(store->begin_read().root());
    rewrite_shelf(*store, count_from(100, 40));
    WriteTransaction next = store->begin_write({});
    static_cast<void>(write_numbers(next, count_from(200, 200)));
    for (std::size_t at = 0; at < previous.size(); ++at)
      ASSERT_EQ(read_number(next.pages(), previous[at]), step + at);
  }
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

TEST_F(Space, AnIdleReaderPinsOnlyThePagesThatItSees) {
  Numbers numbers = count_from(0, 200);
  const auto store = create(numbers);
  std::optional<ReadTransaction> reader = store->begin_read();
  for (int step = 0; step < 400; ++step) change_some(*store, numbers, 10);
  EXPECT_EQ(numbers_in(*reader), count_from(0, 200));
  EXPECT_EQ(checked_numbers(*store), numbers);
  EXPECT_LT(pages_on_disk(), 520U);
  EXPECT_LT(reader->catalog_bytes(), 20 * page_bytes);
  reader.reset();
  EXPECT_EQ(change_some(*store, numbers, 200).pages_reused, 200U);
  EXPECT_EQ(checked_numbers(*store), numbers);
}

TEST_F(Space, PagesThatWerePunchedOutUnderAnIdleReaderAreReused) {
  const auto store = create({1});
  const ReadTransaction reader = store->begin_read();
  for (int step = 0; step < 4; ++step) {
    rewrite_shelf(*store, count_from(0, 2000));
    rewrite_shelf(*store, {2});
    EXPECT_LT(pages_on_disk(), 600U);
  }
  EXPECT_LT(store->begin_read().pages().count(), 2200U);
  EXPECT_EQ(numbers_in(reader), Numbers{1});
}

TEST_F(Space, ReadersThatComeAndGoKeepTheirPagesFromWritersHereAndElsewhere) {
  Numbers numbers = count_from(0, 60);
  const auto store = create(numbers);
  std::array<std::optional<ReadTransaction>, 6> readers;
  std::array<Numbers, 6> seen;
  for (int step = 0; step < 400; ++step) {
    // The later a reader is in the array, the longer it stays.
    const std::size_t chosen = std::countr_zero(random() | 1U << (readers.size() - 1));
    readers[chosen].reset();
    if (random() % 4 != 0) readers[chosen] = store->begin_read();
    seen[chosen] = numbers;

    const std::size_t count = 1 + random() % 30;
    if (step % 5 == 0) {
      ASSERT_TRUE(succeeds_in_child([&] { return change_some(*store, numbers, count).pages_written > 0; }));
      numbers = numbers_in(store->begin_read());
    } else if (step % 5 == 1) {
      WriteTransaction rolled_back = store->begin_write({});
      static_cast<void>(write_numbers(rolled_back, count_from(0, 100)));
    } else {
      change_some(*store, numbers, count);
    }
    for (std::size_t reader = 0; reader < readers.size(); ++reader) {
      if (!readers[reader]) continue;
      ASSERT_EQ(checked_numbers(*readers[reader]), seen[reader]) << "step " << step;
    }
  }
  EXPECT_EQ(checked_numbers(*store), numbers);
  EXPECT_LT(store->begin_read().pages().count(), (readers.size() + 3) * numbers.size());
}

/// A reader of release 0.1 has no more than this, and any reader has no more while it begins.
TEST_F(Space, ASlotInLmdbsTablePinsItsCommitToo) {
  const auto store = create(count_from(0, 100));
  const auto catalog = Catalog::open(path, OpenMode::shared);
  const CatalogTransaction slot = catalog->begin_read();
  for (std::uint64_t step = 1; step < 8; ++step) rewrite_shelf(*store, count_from(step, 100));
  const ReadTransaction newest = store->begin_read();
  std::uint64_t expected = 0;
  for (const PageRef ref : refs_in(read_commit(slot, slot.id()).root)) {
    EXPECT_EQ(read_number(newest.pages(), ref), expected++);
  }
  EXPECT_LT(newest.pages().count(), 450U);
}

/// The writers of release 0.1 know no pins, so a snapshot of version 1 keeps its slot, and LMDB its pages.
TEST_F(Space, ANewFileAlsoShrinksACatalogThatGrewUnderAReaderOfVersionOne) {
  const auto store = create({1});
  const auto as_version_one = [](CatalogTransaction& records) {
    CommitRecord record = read_commit(records, records.id() - 1);
    ++record.header.commit;
    record.version = 1;
    write_commit(records, record);
  };
  ASSERT_EQ(Catalog::open(path, OpenMode::shared)->write(as_version_one).status, 0);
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
    rewrite_shelf(*store, {1});
    EXPECT_EQ(rewrite_shelf(*store, {2}).pages_reused, 0U);
  }
  EXPECT_GE(rewrite_shelf(*store, count_from(2, 200)).pages_reused, 184U);
}

TEST_F(Space, NorDoesTheChildOfOne) {
  const auto store = create(count_from(0, 200));
  std::array<int, 2> lifeline{};
  std::array<int, 2> born{};
  ASSERT_EQ(pipe(lifeline.data()) | pipe(born.data()), 0);
  char sign = 0;
  static_cast<void>(DoomedChild([&] {
    auto reader = std::make_shared<ReadTransaction>(store->begin_read());
    if (fork() == 0) {
      close(lifeline[1]);
      _exit(write(born[1], &sign, 1) + read(lifeline[0], &sign, 1));
    }
    return reader;
  }));
  ASSERT_EQ(read(born[0], &sign, 1), 1);
  rewrite_shelf(*store, {1});
  EXPECT_GE(rewrite_shelf(*store, count_from(2, 200)).pages_reused, 184U);
  for (const int end : {lifeline[0], lifeline[1], born[0], born[1]}) close(end);
}

TEST_F(Space, FreeBytesLeaveOutHoles) {
  const auto store = create(count_from(0, 4000));
  EXPECT_EQ(store->begin_read().free_bytes(4000 * page_bytes), 0U);
  rewrite_shelf(*store, {1});
  EXPECT_LT(pages_on_disk(), 1000U);
  EXPECT_EQ(store->begin_read().free_bytes(page_bytes), (pages_on_disk() - 3) * page_bytes);
}

TEST_F(Space, FreePagesInManySlicesOfALargeFileAreRecordedExactly) {
  std::filesystem::create_directory(path);
  const auto catalog = Catalog::open(path, OpenMode::create);
  CommitHeader header{.page_count = 200'000};
  FreeSpace space;
  const auto stretches_of = [](const PageSet& pages) {
    std::vector<PageStretch> stretches;
    pages.for_each_stretch([&](PageStretch stretch) { stretches.push_back(stretch); });
    return stretches;
  };
  // Also makes LMDB grow branches, overflow pages and long free lists, which the guard must accept.
  for (int step = 0; step < 60; ++step) {
    const PageStretch stretch{1 + random() % 130'000, random() % 60'000};
    space.reusable().erase_stretch(stretch);
    if (step % 3 == 0) space.reusable().insert_stretch(stretch);
    for (auto page = stretch.first; step % 3 == 1 && page < stretch.end(); page += 1 + random() % 40) {
      space.reusable().insert(page);
    }
    CatalogTransaction records = catalog->begin_write();
    header.free_space_digest = space.save(records);
    ASSERT_EQ(records.commit().status, 0);
    catalog->guard(CatalogUse::writing);
    ASSERT_TRUE(stretches_of(FreeSpace(catalog->begin_read(), header).all()) == stretches_of(space.all()));
  }
  CatalogTransaction records = catalog->begin_write();
  records.erase(std::string(records.records("free/").back().key));
  EXPECT_TRUE(is_refused(ErrorCode::damaged, {"missing"}, [&] { return FreeSpace(records, header); }));
}

}  // namespace
}  // namespace rangefold::storage
