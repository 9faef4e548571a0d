#include <atomic>
#include <optional>
#include <thread>

#include "storage/catalog.hpp"
#include "tests/storage/shelf.hpp"

namespace rangefold::storage {
namespace {

using Sharing = ShelfTest;

TEST_F(Sharing, OpeningAndClosingASecondHandleLeavesTheReadersOfTheFirst) {
  const auto first = create(count_from(0, 200));
  const ReadTransaction snapshot = first->begin_read();
  rewrite_shelf(*open(), count_from(1, 200));
  EXPECT_TRUE(succeeds_in_child([&] {
    for (int step = 0; step < 4; ++step) rewrite_shelf(*open(), count_from(2, 200));
    return true;
  }));
  EXPECT_EQ(numbers_in(snapshot), count_from(0, 200));
  EXPECT_EQ(checked_numbers(*first), count_from(2, 200));
}

TEST_F(Sharing, AChildUsesTheHandleButNotTheTransactionsOfItsParent) {
  const auto store = create(count_from(0, 200));
  std::optional<ReadTransaction> snapshot = store->begin_read();
  std::optional<WriteTransaction> transaction = store->begin_write({});
  for (const PageRef ref : refs_in(transaction->root())) transaction->free(ref);
  const auto refs = write_numbers(*transaction, count_from(1, 200));
  EXPECT_TRUE(succeeds_in_child([&] {
    const bool refused = is_refused(ErrorCode::misuse, {"fork"}, [&] { snapshot->require_same_process(); }) &&
                         is_refused(ErrorCode::misuse, {"fork"}, [&] { commit_refs(*transaction, refs); });
    snapshot.reset();
    transaction.reset();
    const auto give_up = [] { throw Error(ErrorCode::cancelled, "still locked"); };
    return refused && checked_numbers(*store) == count_from(0, 200) &&
           is_refused(ErrorCode::cancelled, {}, [&] { return store->begin_write(give_up); });
  }));
  commit_refs(*transaction, refs);
  EXPECT_EQ(checked_numbers(*store), count_from(1, 200));
  for (int step = 0; step < 4; ++step) rewrite_shelf(*store, count_from(2, 200));
  EXPECT_EQ(numbers_in(*snapshot), count_from(0, 200));
}

TEST_F(Sharing, HundredsOfReadersEachKeepTheirCommit) {
  const auto store = create({0});
  std::vector<ReadTransaction> snapshots;
  for (int step = 0; step < 600; ++step) {
    snapshots.push_back(store->begin_read());
    if (step % 10 == 9) increment(*store, {0});
  }
  for (std::size_t step = 0; step < snapshots.size(); ++step) {
    ASSERT_EQ(numbers_in(snapshots[step]), Numbers{step / 10});
  }
}

TEST_F(Sharing, SnapshotsTakeNoSlotsAndAFullTableIsAnErrorThatPasses) {
  const auto store = create({0});
  std::vector<ReadTransaction> snapshots;
  while (snapshots.size() < 5000) snapshots.push_back(store->begin_read());
  const auto catalog = Catalog::open(path, OpenMode::shared);
  std::vector<CatalogTransaction> slots;
  while (slots.size() < ReaderSlots::slots) slots.push_back(catalog->begin_read());
  EXPECT_TRUE(is_refused(ErrorCode::io, {"too many snapshots"}, [&] { return store->begin_read(); }));
  slots.pop_back();
  EXPECT_EQ(numbers_in(store->begin_read()), Numbers{0});
}

TEST_F(Sharing, ACatalogMayOutgrowTheMapsOfItsWriterAndOfItsReaders) {
  const auto store = create({1});
  const auto frozen = open(true);
  const ReadTransaction before = store->begin_read();
  const std::string large(std::size_t{9} << 20, 'd');
  EXPECT_TRUE(succeeds_in_child([&] {
    rebuild_shelf(*store, {2}, large);
    return true;
  }));
  EXPECT_EQ(checked_numbers(*store), Numbers{2});
  EXPECT_EQ(checked_numbers(*frozen), Numbers{2});
  increment(*store, {0});
  EXPECT_EQ(checked_numbers(*open()), Numbers{3});
  EXPECT_EQ(numbers_in(before), Numbers{1});
}

TEST_F(Sharing, WritersAreServedInTheOrderOfAsking) {
  const auto store = create({});
  const auto append = [&](std::uint64_t number, const std::function<void()>& waiting) {
    WriteTransaction transaction = store->begin_write(waiting);
    auto refs = refs_in(transaction.root());
    refs.push_back(write_numbers(transaction, {number})[0]);
    commit_refs(transaction, refs);
  };
  std::optional<WriteTransaction> holder = store->begin_write({});
  std::atomic<std::uint64_t> queued = 0;
  std::vector<std::jthread> threads;
  for (std::uint64_t number = 0; number < 5; ++number) {
    threads.emplace_back(append, number, [&, number] {
      std::uint64_t expected = number;
      queued.compare_exchange_strong(expected, number + 1);
    });
    while (queued <= number) std::this_thread::yield();
  }
  holder.reset();
  append(5, {});
  EXPECT_EQ(checked_numbers(*store), count_from(0, 6));
}

TEST_F(Sharing, AThreadThatWouldWaitForItselfIsTold) {
  const auto store = create({});
  const WriteTransaction held = store->begin_write({});
  EXPECT_TRUE(is_refused(ErrorCode::misuse, {"already writing"}, [&] { return open()->begin_write({}); }));
}

/// For a writer that would otherwise wait for ever.
std::function<void()> give_up_at_last() {
  return [pauses = 0]() mutable {
    if (++pauses > 10'000) throw Error(ErrorCode::cancelled, "still waiting");
  };
}

TEST_F(Sharing, AWaiterThatIsStoppedHoldsUpNobodyAndGoesOnLater) {
  const auto store = create({0});
  std::optional<WriteTransaction> holder = store->begin_write({});
  std::atomic<bool> is_stopped = false;
  std::jthread waiter([&] {
    bool was_stopped = false;
    WriteTransaction transaction = store->begin_write([&] {
      if (std::exchange(was_stopped, true)) return;
      is_stopped = true;
      is_stopped.notify_all();
      is_stopped.wait(true);
    });
    EXPECT_EQ(read_number(transaction.pages(), refs_in(transaction.root())[0]), 1U);
  });
  is_stopped.wait(false);
  holder.reset();
  EXPECT_NO_THROW(static_cast<void>(store->begin_write(give_up_at_last())));
  // Once it is passed over, it costs nobody a wait.
  EXPECT_NO_THROW(
      static_cast<void>(store->begin_write([] { throw Error(ErrorCode::cancelled, "waiting"); })));
  if (!HasFailure()) increment(*store, {0});
  is_stopped = false;
  is_stopped.notify_all();
}

TEST_F(Sharing, ItIsTheThreadThatWasHandedATransactionThatCannotWaitForIt) {
  const auto store = create({});
  std::optional<WriteTransaction> handed = store->begin_write({});
  std::atomic<bool> giver_waits = false;
  std::jthread taker([&] {
    handed->note_thread();
    giver_waits.wait(false);
    EXPECT_TRUE(is_refused(ErrorCode::misuse, {"already writing"},
                           [&] { return store->begin_write(give_up_at_last()); }));
    handed.reset();
  });
  const auto tell_taker = [&] {
    giver_waits = true;
    giver_waits.notify_all();
  };
  EXPECT_NO_THROW(static_cast<void>(store->begin_write(tell_taker)));
  tell_taker();
}

TEST_F(Sharing, TheNextWriterClearsWhatAKilledOneLeft) {
  create_shelf(path, {1});
  const auto names = listing(path);
  const auto size_bytes = std::filesystem::file_size(path / "pages-1");
  {
    const DoomedChild writer([&] {
      auto transaction = std::make_shared<WriteTransaction>(open()->begin_write({}));
      static_cast<void>(write_numbers(*transaction, count_from(0, 100)));
      transaction->start_new_file(text_bytes("unfinished"));
      return transaction;
    });
  }
  const auto store = open();
  EXPECT_EQ(checked_numbers(*store), Numbers{1});
  EXPECT_NE(listing(path), names);
  static_cast<void>(store->begin_write({}));
  EXPECT_EQ(listing(path), names);
  EXPECT_EQ(std::filesystem::file_size(path / "pages-1"), size_bytes);
}

TEST_F(Sharing, OpeningAndCheckingAreRightWhileAnotherProcessChangesEverything) {
  create_shelf(path, Numbers(20, 0));
  const auto kept = open();
  const auto change = [&] {
    const auto store = open();
    for (std::uint64_t step = 1; step <= 200; ++step) {
      if (step % 10 == 0) {
        create_shelf(path, Numbers(20, step), true);
      } else if (step % 4 == 0) {
        rebuild_shelf(*store, Numbers(20, step));
      } else {
        rewrite_shelf(*store, Numbers(20, step));
      }
    }
    return true;
  };
  std::uint64_t last = 0;
  const auto look = [&] {
    const Numbers numbers = checked_numbers(*open());
    EXPECT_EQ(numbers, Numbers(20, numbers[0]));
    EXPECT_GE(numbers[0], last);
    last = numbers[0];
    EXPECT_EQ(checked_numbers(*kept).size(), 20U);
  };
  EXPECT_TRUE(succeeds_in_child(change, [&] { EXPECT_NO_THROW(look()); }));
  EXPECT_EQ(checked_numbers(*kept), Numbers(20, 200));
}

}  // namespace
}  // namespace rangefold::storage
