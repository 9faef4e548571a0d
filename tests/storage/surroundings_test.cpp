#include <sys/resource.h>
#include <unistd.h>

#include <fstream>
#include <limits>

#include "storage/catalog.hpp"
#include "storage/creation.hpp"
#include "storage/failure.hpp"
#include "tests/storage/shelf.hpp"
#include "tests/support/effort.hpp"

namespace rangefold::storage {
namespace {

using Limits = ShelfTest;

std::uint64_t address_space_bytes() {
  std::uint64_t pages = 0;
  std::ifstream("/proc/self/statm") >> pages;
  return pages * getpagesize();
}

bool limit_to(int resource, rlim_t most) {
  const rlimit limit{most, most};
  return setrlimit(resource, &limit) == 0;
}

TEST_F(Limits, AProcessHoldsAThousandSmallIndexesWithinTheUsualLimitOfDescriptors) {
  // A container's folder in memory may be too small for them, and a sanitizer is slow with LMDB's large
  // lists.
  const bool has_room = available_bytes_at(scratch.path()) > (256 << 20);
  const std::uint64_t count = has_room && !testing::is_sanitized ? 1000 : 100;
  create_shelf(path, {1});
  const testing::FolderImage image = testing::image_of(path);
  EXPECT_TRUE(succeeds_in_child([&] {
    if (!limit_to(RLIMIT_NOFILE, count + 24)) return false;
    const ReadTransaction snapshot = open()->begin_read();
    std::vector<std::shared_ptr<Store>> stores;
    for (std::uint64_t number = 0; number < count; ++number) {
      testing::restore_image(scratch / std::to_string(number), image);
      stores.push_back(Store::open(scratch / std::to_string(number), false));
      if (number % 50 == 0) increment(*stores.back(), {0});
    }
    for (std::uint64_t number = 0; number < count; ++number) {
      EXPECT_EQ(numbers_in(stores[number]->begin_read()), Numbers{number % 50 == 0 ? 2U : 1U});
    }
    increment(*stores[0], {0});
    EXPECT_EQ(checked_numbers(*stores[0]), Numbers{3});

    std::vector<ReadTransaction> snapshots;
    EXPECT_TRUE(is_refused(ErrorCode::io, {"ulimit -n"}, [&] {
      for (const auto& store : stores) snapshots.push_back(store->begin_read());
    }));
    return numbers_in(snapshot) == Numbers{1};
  }));
}

TEST_F(Limits, ASmallIndexTakesLittleAddressSpace) {
  if (testing::is_sanitized) GTEST_SKIP() << "a sanitizer maps much of its own";
  create_shelf(path, {1});
  const std::uint64_t before = address_space_bytes();
  const auto store = open();
  increment(*store, {0});
  const ReadTransaction snapshot = store->begin_read();
  EXPECT_LT(address_space_bytes(), before + (8 << 20));
}

/// Each test runs in a child that has mounts of its own.
class Mounts : public ShelfTest {
 protected:
  void SetUp() override {
    if (!succeeds_in_child([&] { return enter_own_namespaces() && mount_on(disk, "tmpfs"); })) {
      GTEST_SKIP() << "this process may not mount";
    }
  }

  void run_on(const char* type, const std::string& options, const std::function<void()>& test) const {
    EXPECT_TRUE(succeeds_in_child([&] {
      if (!enter_own_namespaces() || !mount_on(disk, type, options)) return false;
      test();
      return true;
    }));
  }
  void run_on_overlay(const std::function<void(const std::filesystem::path&)>& test) const {
    const auto mount_overlay = [&] {
      for (const char* name : {"lower", "upper", "work"}) std::filesystem::create_directory(disk / name);
      create_shelf(disk / "lower/shelf.rf", count_from(0, 100));
      return mount_on(disk / "both", "overlay",
                      "lowerdir=" + (disk / "lower").native() + ",upperdir=" + (disk / "upper").native() +
                          ",workdir=" + (disk / "work").native());
    };
    if (!succeeds_in_child(
            [&] { return enter_own_namespaces() && mount_on(disk, "tmpfs") && mount_overlay(); })) {
      GTEST_SKIP() << "this process cannot mount an overlay";
    }
    run_on("tmpfs", "", [&] {
      ASSERT_TRUE(mount_overlay());
      test(disk / "both/shelf.rf");
    });
  }
  void fill_disk() const {
    const File filler(disk / "filler", File::Access::create_new);
    while (best_effort([&] { filler.append(PageBuffer().bytes); })) {
    }
  }

  std::filesystem::path disk = scratch / "disk";
};

TEST_F(Mounts, OnAFullDiskEverySlotOfTheReadersCanBeUsed) {
  run_on("tmpfs", "size=1m", [&] {
    create_shelf(disk / "shelf.rf", {1});
    fill_disk();
    const auto catalog = Catalog::open(disk / "shelf.rf", OpenMode::shared);
    std::vector<CatalogTransaction> slots;
    while (slots.size() + 1 < ReaderSlots::slots) slots.push_back(catalog->begin_read());
    EXPECT_EQ(numbers_in(Store::open(disk / "shelf.rf", false)->begin_read()), Numbers{1});
  });
}

TEST_F(Mounts, ATableOfReadersWithHolesServesOnAFullDiskAndEndsInAnError) {
  run_on("tmpfs", "size=1m", [&] {
    create_shelf(disk / "shelf.rf", {1});
    // As release 0.1 left it.
    std::filesystem::resize_file(disk / "shelf.rf/lock.mdb", page_bytes);
    std::filesystem::resize_file(disk / "shelf.rf/lock.mdb", 262'272);
    fill_disk();
    const auto store = Store::open(disk / "shelf.rf", false);
    std::vector<ReadTransaction> snapshots;
    while (snapshots.size() < 100) snapshots.push_back(store->begin_read());
    const auto catalog = Catalog::open(disk / "shelf.rf", OpenMode::shared);
    std::vector<CatalogTransaction> slots;
    const auto take_slots = [&] {
      while (slots.size() < 4000) slots.push_back(catalog->begin_read());
    };
    EXPECT_TRUE(is_refused(ErrorCode::io, {"lock.mdb", "No space"}, take_slots));
    std::filesystem::remove(disk / "filler");
    EXPECT_EQ(numbers_in(store->begin_read()), Numbers{1});
    fill_disk();
    take_slots();
  });
}

TEST_F(Mounts, AReaderCopiesNoPagesOutOfALowerLayerAndSeesLaterCommits) {
  run_on_overlay([&](const std::filesystem::path& index) {
    const auto reader = Store::open(index, false);
    const ReadTransaction before = reader->begin_read();
    EXPECT_EQ(checked_numbers(before), count_from(0, 100));
    EXPECT_FALSE(std::filesystem::exists(disk / "upper/shelf.rf/pages-1"));
    const auto writer = Store::open(index, false);
    for (std::uint64_t step = 1; step < 5; ++step) {
      rewrite_shelf(*writer, count_from(step, 100));
      EXPECT_EQ(checked_numbers(*reader), count_from(step, 100));
    }
    EXPECT_EQ(checked_numbers(before), count_from(0, 100));
  });
}

TEST_F(Mounts, AForcedBuildOntoAMountPointIsRefusedBeforeItBegins) {
  run_on("tmpfs", "", [&] {
    create_shelf(path, {1});
    testing::restore_image(disk, testing::image_of(path));
    EXPECT_TRUE(is_refused(ErrorCode::io, {"mount point", "folder inside it"},
                           [&] { Creation(disk, true, text_bytes(shelf_description), {}); }));
    EXPECT_EQ(checked_numbers(*Store::open(disk, false)), Numbers{1});
    EXPECT_EQ(listing(scratch.path()), (std::vector<std::string>{"disk", "shelf.rf"}));
  });
}

TEST_F(Mounts, AForcedBuildInAnOverlayIsRefusedBeforeItBeginsOrNotAtAll) {
  run_on_overlay([&](const std::filesystem::path& index) {
    std::optional<Creation> creation;
    try {
      creation.emplace(index, true, text_bytes(shelf_description), nullptr);
    } catch (const Error& error) {
      EXPECT_TRUE(is_refused(ErrorCode::io, {"lower layer"}, [&] { throw error; }));
    }
    // Some kernels can move such a folder.
    if (creation) creation->publish({});
    EXPECT_EQ(checked_numbers(*Store::open(index, false)), count_from(0, creation ? 0 : 100));
  });
}

TEST_F(Mounts, AFileSystemThatReportsNoSizeIsTakenToHaveRoom) {
  run_on("ramfs", "", [&] {
    Creation creation(disk / "shelf.rf", false, text_bytes(shelf_description), {});
    EXPECT_EQ(creation.transaction().available_bytes(), std::numeric_limits<std::uint64_t>::max());
  });
}

TEST_F(Mounts, AProcessWithTheSameIdInAnotherNamespaceIsToldWhatToDo) {
  create_shelf(path, {1});
  const auto as_process_one = [](const std::function<bool()>& work) {
    return succeeds_in_child([&] { return enter_own_namespaces() && succeeds_in_child(work); });
  };
  EXPECT_TRUE(as_process_one([&] {
    const auto store = open();
    return as_process_one([&] {
      EXPECT_TRUE(is_refused(ErrorCode::io, {"PID namespace", "--pid", "`frozen"}, [&] { return open(); }));
      return checked_numbers(*open(true)) == Numbers{1};
    });
  }));
}

}  // namespace
}  // namespace rangefold::storage
