#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <thread>

#include "storage/blob.hpp"
#include "storage/page_file.hpp"
#include "tests/storage/shelf.hpp"
#include "tests/support/page_cache.hpp"

namespace rangefold::storage {
namespace {

class Transactions : public ShelfTest {
 protected:
  Transactions() : ShelfTest(std::filesystem::temp_directory_path()) {}
};

using Names = std::vector<std::string>;

TEST_F(Transactions, ACommitIsThereAfterReopening) {
  rewrite_shelf(*create({1, 2, 3}), {4, 5});
  const auto store = open();
  EXPECT_EQ(checked_numbers(*store), (Numbers{4, 5}));
  EXPECT_EQ(bytes_text(store->begin_read().description()), shelf_description);
  EXPECT_EQ(listing(path), (Names{"data.mdb", "last-commit", "lock.mdb", "pages-1", "writer.lock"}));
}

TEST_F(Transactions, ARollbackLeavesEveryFileAsItWas) {
  const auto store = create({1, 2, 3});
  const auto before = testing::image_of(path);
  for (const bool new_file : {false, true}) {
    WriteTransaction transaction = store->begin_write({});
    transaction.free(refs_in(transaction.root())[0]);
    static_cast<void>(write_numbers(transaction, count_from(0, 100)));
    if (new_file) transaction.start_new_file(text_bytes("another"));
  }
  EXPECT_TRUE(testing::image_of(path) == before);
}

TEST_F(Transactions, AWriterReadsWhatItFlushedAndRecyclesWhatItFreed) {
  const auto store = create({});
  WriteTransaction transaction = store->begin_write({});
  std::vector<PageRef> refs;
  for (std::uint64_t step = 0; step < 20; ++step) {
    const auto old = std::exchange(refs, write_numbers(transaction, count_from(step, 50)));
    for (const PageRef ref : old) transaction.free(ref);
    if (step > 0) {
      EXPECT_EQ(read_number(transaction.pages(), old[0]), step - 1);
    }
    transaction.recycle();
  }
  commit_refs(transaction, refs);
  EXPECT_EQ(checked_numbers(*store), count_from(19, 50));
  EXPECT_LT(std::filesystem::file_size(path / "pages-1"), 150 * page_bytes);
}

TEST_F(Transactions, SinksOnManyThreadsServeOneTransaction) {
  const auto store = create({});
  WriteTransaction transaction = store->begin_write({});
  std::vector<PageRef> refs(1200);
  {
    std::vector<std::jthread> threads;
    for (std::size_t first = 0; first < refs.size(); first += 300) {
      threads.emplace_back([&, first] {
        std::ranges::copy(write_numbers(transaction, count_from(first, 300)), &refs[first]);
      });
    }
  }
  std::jthread([&] { EXPECT_EQ(commit_refs(transaction, refs).pages_written, refs.size()); }).join();
  EXPECT_EQ(checked_numbers(*store), count_from(0, refs.size()));
}

TEST_F(Transactions, MisuseIsRefusedAndChangesNothing) {
  const auto store = create({1});
  WriteTransaction transaction = store->begin_write({});
  const PageRef ref = refs_in(transaction.root())[0];
  transaction.free(ref);
  EXPECT_TRUE(is_refused(ErrorCode::damaged, {"not in use"}, [&] { transaction.free(ref); }));
  PageSink sink(transaction, 0);
  const PageRef unflushed = write_number(sink, 2);
  EXPECT_TRUE(is_refused(ErrorCode::misuse, {"unwritten"}, [&] { commit_refs(transaction, {unflushed}); }));
  EXPECT_TRUE(is_refused(ErrorCode::misuse, {"ended"}, [&] { sink.flush(); }));
  EXPECT_TRUE(is_refused(ErrorCode::misuse, {"ended"}, [&] { commit_refs(transaction, {}); }));
  increment(*store, {0});
  EXPECT_EQ(checked_numbers(*store), Numbers{2});
}

TEST_F(Transactions, BlobsOfAnyLengthComeBack) {
  const auto store = create({});
  WriteTransaction transaction = store->begin_write({});
  PageSink sink(transaction, 0);
  for (const std::size_t length :
       {0UL, 1UL, blob_page_bytes, blob_page_bytes + 1, 40 * blob_page_bytes - 1}) {
    std::string text;
    while (text.size() < length) text += std::to_string(text.size());
    text.resize(length);
    const PageRef ref = write_blob(sink, text_bytes(text));
    sink.flush();
    std::vector<std::byte> found(3);
    read_blob(transaction.pages(), ref, length, found);
    EXPECT_EQ(bytes_text(found), text);
    std::size_t pages = 0;
    visit_blob(transaction.pages(), ref, [&](PageRef) { ++pages; });
    EXPECT_EQ(pages, (length + blob_page_bytes - 1) / blob_page_bytes);
    for (const std::size_t wrong : {length - 1, length + 1}) {
      EXPECT_TRUE(is_refused(ErrorCode::damaged, {"blob"},
                             [&] { read_blob(transaction.pages(), ref, wrong, found); }));
    }
  }
}

TEST_F(Transactions, ANewFileTakesThePlaceOfTheOldWhileItsReadersFinish) {
  const auto store = create(count_from(0, 100));
  increment(*store, {0});
  const auto other = open();
  const ReadTransaction before = other->begin_read();
  const Numbers old_numbers = numbers_in(before);
  rebuild_shelf(*store, {7}, "another shelf");
  EXPECT_EQ(listing(path), (Names{"data.mdb", "last-commit", "lock.mdb", "pages-2", "writer.lock"}));
  EXPECT_EQ(numbers_in(before), old_numbers);
  EXPECT_EQ(bytes_text(before.description()), shelf_description);
  EXPECT_EQ(checked_numbers(*other), Numbers{7});
  EXPECT_EQ(bytes_text(other->begin_read().description()), "another shelf");
  EXPECT_NE(other->begin_read().file_identity(), before.file_identity());
}

TEST_F(Transactions, AViewOutlivesTheMappingThatWasOutgrown) {
  create_shelf(path, {5});
  const PageRef ref = refs_in(open()->begin_read().root())[0];
  const PageFile file(File(path / "pages-1", File::Access::write), {});
  const Pages small = file.view(ref.number + 1);
  const PageNumber far = 300'000;
  PageBuffer page;
  const PageRef far_ref = seal_page(page, far, 1);
  file.file().write(far * page_bytes, page.bytes);
  const Pages large = file.view(far + 1);
  EXPECT_NE(large.address(0), small.address(0));
  EXPECT_EQ(large.identify(far), far_ref);
  EXPECT_EQ(read_number(small, ref), 5U);
  EXPECT_TRUE(is_refused(ErrorCode::damaged, {"no such page"}, [&] { return small.read(far_ref); }));
}

TEST_F(Transactions, CheckFindsLeakedAndTwiceUsedPages) {
  const auto store = create({1, 2});
  const PageRef freed = refs_in(store->begin_read().root())[0];
  increment(*store, {0});
  const ReadTransaction snapshot = store->begin_read();
  const auto refs = refs_in(snapshot.root());
  const auto check_with = [&](std::initializer_list<PageNumber> numbers) {
    PageSet used;
    for (const PageNumber number : numbers) used.insert(number);
    snapshot.check(used);
  };
  const PageNumber first = refs[0].number;
  const PageNumber second = refs[1].number;
  EXPECT_TRUE(is_refused(ErrorCode::damaged, {"neither"}, [&] { check_with({first}); }));
  EXPECT_TRUE(
      is_refused(ErrorCode::damaged, {"and free"}, [&] { check_with({first, second, freed.number}); }));
  EXPECT_TRUE(is_refused(ErrorCode::damaged, {"twice"}, [&] { check_with({first, second, 1}); }));
  EXPECT_TRUE(is_refused(ErrorCode::damaged, {"never committed"}, [&] { check_with({first, second, 999}); }));

  for (int step = 0; step < 5; ++step) increment(*store, {0});
  EXPECT_NO_THROW(check_with({first, second}));
  EXPECT_TRUE(is_refused(ErrorCode::damaged, {"twice"}, [&] { check_with({first, second, 1}); }));
}

TEST_F(Transactions, FrozenReadingWritesNothing) {
  create_shelf(path, {1, 2});
  std::filesystem::remove(path / "lock.mdb");
  std::filesystem::remove(path / "writer.lock");
  const auto before = testing::image_of(path);
  const auto store = open(true);
  EXPECT_EQ(checked_numbers(*store), (Numbers{1, 2}));
  EXPECT_TRUE(is_refused(ErrorCode::misuse, {"frozen"}, [&] { return store->begin_write({}); }));
  EXPECT_EQ(listing(path), (Names{"data.mdb", "last-commit", "pages-1"}));
  EXPECT_TRUE(testing::image_of(path) == before);
  increment(*open(), {0});
  EXPECT_EQ(checked_numbers(*open()), (Numbers{2, 2}));
}

TEST_F(Transactions, WithoutWritePermissionTheErrorNamesFrozen) {
  using std::filesystem::perms;
  create_shelf(path, {1});
  std::filesystem::permissions(scratch.path(), perms{0755});
  std::filesystem::permissions(path, perms{0755});
  for (const auto& name : listing(path)) std::filesystem::permissions(path / name, perms{0444});
  EXPECT_TRUE(succeeds_in_child([&] {
    constexpr uid_t nobody = 65534;  // Permissions do not bind root.
    if (geteuid() == 0 && seteuid(nobody) != 0) return false;
    return is_refused(ErrorCode::permission_denied, {"`frozen"}, [&] { return open(); }) &&
           checked_numbers(*open(true)) == Numbers{1};
  }));
}

TEST_F(Transactions, PrintingToAClosedStreamNeverReachesTheIndex) {
  create_shelf(path, {1});
  EXPECT_TRUE(succeeds_in_child([&] {
    const auto streams = {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO};
    for (const int stream : streams) close(stream);
    const auto store = open();
    increment(*store, {0});
    return std::ranges::all_of(streams, [](int stream) { return write(stream, "committed", 9) < 0; });
  }));
  EXPECT_EQ(checked_numbers(*open()), Numbers{2});
}

TEST_F(Transactions, AColdOpenAndProbeReadAHandfulOfPages) {
  increment(*create(count_from(0, 400)), {1});
  if (testing::cached_pages(path, true) != 0) GTEST_SKIP() << "this file system keeps its pages in memory";
  {
    const ReadTransaction snapshot = open()->begin_read();
    EXPECT_EQ(read_number(snapshot.pages(), refs_in(snapshot.root())[200]), 200U);
  }
  EXPECT_LE(testing::cached_pages(path, false), 8U);
}

}  // namespace
}  // namespace rangefold::storage
