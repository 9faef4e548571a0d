#include "storage/creation.hpp"

#include <atomic>
#include <optional>
#include <thread>

#include "tests/storage/shelf.hpp"

namespace rangefold::storage {
namespace {

class Creating : public ShelfTest {
 protected:
  [[nodiscard]] std::shared_ptr<Creation> begin(bool force, const std::function<void()>& waiting = {}) const {
    return std::make_shared<Creation>(path, force, text_bytes(shelf_description), waiting);
  }

  const std::vector<std::string> only_the_index = {"shelf.rf"};
};

TEST_F(Creating, UnpublishedItLeavesNothing) {
  static_cast<void>(write_numbers(begin(false)->transaction(), {1, 2}));
  EXPECT_TRUE(listing(scratch.path()).empty());
  EXPECT_TRUE(is_refused(ErrorCode::not_found, {path.native()}, [&] { return open(); }));
}

TEST_F(Creating, AnIndexIsReplacedOnlyByForceEvenIfDamaged) {
  create_shelf(path, {1});
  EXPECT_TRUE(is_refused(ErrorCode::already_exists, {"`force"}, [&] { return begin(false); }));
  static_cast<void>(begin(true));
  EXPECT_EQ(checked_numbers(*open()), Numbers{1});
  std::filesystem::remove(path / "data.mdb");
  create_shelf(path, {2}, true);
  EXPECT_EQ(checked_numbers(*open()), Numbers{2});
  EXPECT_EQ(listing(scratch.path()), only_the_index);
}

TEST_F(Creating, WhatIsNotAnIndexIsNeitherOpenedNorReplaced) {
  using testing::FolderImage;
  for (const FolderImage& files :
       {FolderImage{}, FolderImage{{"photo.jpg", "smile"}}, FolderImage{{"data.mdb", "another program's"}},
        FolderImage{{"pages-1", "of a book"}, {"cover", "blue"}}}) {
    testing::restore_image(path, files);
    EXPECT_TRUE(is_refused(ErrorCode::bad_input, {"not an index"}, [&] { return open(); }));
    EXPECT_TRUE(is_refused(ErrorCode::already_exists, {"index"}, [&] { return begin(true); }));
    EXPECT_EQ(listing(path).size(), files.size());
    EXPECT_TRUE(testing::image_of(path) == files);
    std::filesystem::remove_all(path);
  }
  testing::write_whole(path, "x,y");
  EXPECT_TRUE(is_refused(ErrorCode::bad_input, {"not an index"}, [&] { return open(); }));
  EXPECT_TRUE(is_refused(ErrorCode::already_exists, {"not an index"}, [&] { return begin(true); }));
  EXPECT_EQ(listing(scratch.path()), only_the_index);
}

TEST_F(Creating, AFileThatSomeonePutIntoTheIndexMeanwhileIsKept) {
  create_shelf(path, {1});
  auto creation = begin(true);
  testing::write_whole(path / "notes.txt", "mine");
  EXPECT_TRUE(is_refused(ErrorCode::already_exists, {"notes.txt"}, [&] { creation->publish({}); }));
  creation.reset();
  EXPECT_EQ(checked_numbers(*open()), Numbers{1});
  EXPECT_EQ(listing(scratch.path()), only_the_index);
}

TEST_F(Creating, SomeoneElsesFolderUnderTheHiddenNameIsKept) {
  const testing::FolderImage files = {{"data.mdb", "theirs"}, {"notes.txt", "theirs"}};
  testing::restore_image(scratch / ".shelf.rf.building", files);
  EXPECT_TRUE(is_refused(ErrorCode::already_exists, {"in the way"}, [&] { return begin(false); }));
  EXPECT_TRUE(testing::image_of(scratch / ".shelf.rf.building") == files);
}

TEST_F(Creating, PathsMayHaveTrailingSlashesLinksAndLongNames) {
  create_shelf(path.native() + "//", {1});
  EXPECT_EQ(Store::open(path.native() + "/", false)->path(), path);
  std::filesystem::create_directory_symlink("shelf.rf", scratch / "link");
  create_shelf(scratch / "link/", {2}, true);
  EXPECT_TRUE(std::filesystem::is_symlink(scratch / "link"));
  EXPECT_EQ(checked_numbers(*open()), Numbers{2});
  const auto long_path = scratch / std::string(255, 'n');
  create_shelf(long_path, {3});
  EXPECT_EQ(checked_numbers(*Store::open(long_path, false)), Numbers{3});

  std::filesystem::create_symlink("nothing", scratch / "dangling");
  EXPECT_TRUE(
      is_refused(ErrorCode::already_exists, {}, [&] { create_shelf(scratch / "dangling", {}, true); }));
  EXPECT_TRUE(is_refused(ErrorCode::not_found, {"no folder"}, [&] { create_shelf(scratch / "a/b.rf", {}); }));
  EXPECT_TRUE(is_refused(ErrorCode::invalid_argument, {"empty"}, [&] { create_shelf("", {}); }));
}

TEST_F(Creating, HandlesFollowThePathWhileSnapshotsFinish) {
  const auto reading = create({1});
  const auto writing = open();
  increment(*writing, {0});
  const ReadTransaction snapshot = reading->begin_read();
  create_shelf(path, {10}, true);
  increment(*writing, {0});
  EXPECT_EQ(checked_numbers(*reading), Numbers{11});
  EXPECT_EQ(numbers_in(snapshot), Numbers{2});
  std::filesystem::remove_all(path);
  EXPECT_TRUE(is_refused(ErrorCode::not_found, {"no index"}, [&] { return writing->begin_write({}); }));
}

TEST_F(Creating, ForceWaitsForAWriterAndAWriterBehindItGetsTheNewIndex) {
  const auto store = create({1});
  std::optional<WriteTransaction> holder = store->begin_write({});
  std::atomic<bool> builder_waits = false;
  std::atomic<bool> writer_waits = false;
  std::jthread builder([&] { begin(true, [&] { builder_waits = true; })->publish({}); });
  while (!builder_waits) std::this_thread::yield();
  std::jthread writer([&] {
    WriteTransaction transaction = store->begin_write([&] { writer_waits = true; });
    EXPECT_TRUE(transaction.root().empty());
    commit_refs(transaction, write_numbers(transaction, {7}));
  });
  while (!writer_waits) std::this_thread::yield();
  holder.reset();
  builder.join();
  writer.join();
  EXPECT_EQ(checked_numbers(*open()), Numbers{7});
  EXPECT_EQ(listing(scratch.path()), only_the_index);
}

TEST_F(Creating, OfTwoBuildsTheSecondWaitsAndIsRefused) {
  const auto first = begin(false);
  std::atomic<bool> waits = false;
  std::jthread second([&] {
    EXPECT_TRUE(is_refused(ErrorCode::already_exists, {"`force"},
                           [&] { return begin(false, [&] { waits = true; }); }));
  });
  while (!waits) std::this_thread::yield();
  first->publish({});
  second.join();
  EXPECT_EQ(listing(scratch.path()), only_the_index);
}

TEST_F(Creating, AKilledBuildIsClearedByTheNextCommandButALiveOneIsNot) {
  static_cast<void>(DoomedChild([&] { return begin(false); }));
  EXPECT_EQ(listing(scratch.path()).size(), 1U);
  create_shelf(path, {1});
  EXPECT_EQ(listing(scratch.path()), only_the_index);
  {
    const DoomedChild builder([&] { return begin(true); });
    increment(*open(), {0});
    EXPECT_TRUE(std::filesystem::exists(scratch / ".shelf.rf.building/pages-1"));
  }
  increment(*open(), {0});
  EXPECT_EQ(listing(scratch.path()), only_the_index);
}

}  // namespace
}  // namespace rangefold::storage
