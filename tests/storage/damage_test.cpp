#include <numeric>
#include <random>

#include "storage/catalog.hpp"
#include "storage/lmdb_layout.hpp"
#include "storage/page_file.hpp"
#include "storage/wreck.hpp"
#include "tests/storage/shelf.hpp"
#include "tests/support/effort.hpp"

namespace rangefold::storage {
namespace {

using testing::FolderImage;

class Damage : public ShelfTest {
 protected:
  /// A catalog with branches, overflow pages and free lists: a reader keeps many records of freed pages
  /// alive.
  void SetUp() override {
    const auto store = create(numbers);
    rebuild_shelf(*store, numbers, std::string(1900, 'd'));
    for (std::size_t step = 0; step < 6; ++step) change(*store, step);
    const ReadTransaction reader = store->begin_read();
    for (std::size_t step = 0; step < 4; ++step) change(*store, step);
    CatalogTransaction records = Catalog::open(path, OpenMode::shared)->begin_write();
    const CommitRecord newest = read_commit(records, records.id() - 1);
    const std::vector<std::byte> root(newest.root.begin(), newest.root.end());
    CommitHeader header = newest.header;
    for (const std::size_t size_bytes : {1500, 1600, 6000}) {
      records.put("padding" + std::to_string(size_bytes), std::vector<std::byte>(size_bytes));
    }
    ++header.commit;
    write_commit(records, {header, root});
    ASSERT_EQ(records.commit().status, 0);
    change(*store, 0);
    healthy = testing::image_of(path);
  }

  void change(Store& store, std::size_t position) {
    increment(store, {position});
    ++numbers[position];
  }

  /// Reads, checks and writes. Each must be right or report damage. Returns whether any reported it.
  bool is_noticed() {
    try {
      const auto store = open();
      EXPECT_EQ(numbers_in(store->begin_read()), numbers);
      Numbers changed = numbers;
      changed[1] += 2;
      increment(*store, {1});
      increment(*store, {1});
      EXPECT_EQ(checked_numbers(*store), changed);
      return false;
    } catch (const Error& error) {
      EXPECT_EQ(error.code(), ErrorCode::damaged) << error.what();
      EXPECT_NE(std::string_view(error.what()).find("rangefold salvage"), std::string_view::npos);
      EXPECT_NE(std::string_view(error.what()).find(path.native()), std::string_view::npos);
      return true;
    }
  }

  template <class Injury>
  void harm(const std::string& name, const Injury& injury) {
    FolderImage image = healthy;
    injury(image.at(name));
    testing::restore_image(path, image);
  }

  bool flip_is_noticed(std::size_t bit) {
    SCOPED_TRACE("bit " + std::to_string(bit));
    harm("data.mdb", [&](std::string& bytes) { bytes[bit / 8] ^= 1 << bit % 8; });
    return is_noticed();
  }

  [[nodiscard]] lmdb::Meta newest_meta() const {
    const auto* bytes = text_bytes(healthy.at("data.mdb")).data();
    const auto first = load<lmdb::Meta>(bytes);
    const auto second = load<lmdb::Meta>(bytes + first.page_bytes());
    return first.commit > second.commit ? first : second;
  }

  /// Makes the older header the newer one, as a flipped bit can.
  void fall_back() {
    const lmdb::Meta meta = newest_meta();
    harm("data.mdb", [&](std::string& bytes) {
      auto* page = reinterpret_cast<std::byte*>(&bytes[meta.commit % 2 * meta.page_bytes()]);
      store(page + offsetof(lmdb::Meta, commit), meta.commit - 2);
    });
  }

  Numbers numbers = count_from(100, 8);
  FolderImage healthy;
};

TEST_F(Damage, AHealthyIndexPasses) {
  EXPECT_GE(newest_meta().main_tree.depth, 2);
  EXPECT_FALSE(is_noticed());
}

TEST_F(Damage, EveryPageOfEveryFileMayBeZeroedMisplacedOrCutOff) {
  int noticed = 0;
  for (const auto& file : healthy) {
    const std::size_t size = file.second.size();
    for (std::size_t at = 0; at < size; at += page_bytes) {
      SCOPED_TRACE(file.first + " at " + std::to_string(at));
      const std::size_t length = std::min(page_bytes, size - at);
      harm(file.first, [&](std::string& bytes) { bytes.replace(at, length, length, '\0'); });
      noticed += is_noticed();
      harm(file.first,
           [&](std::string& bytes) { bytes.replace(at, length, file.second, (at + length) % size, length); });
      noticed += is_noticed();
      harm(file.first, [&](std::string& bytes) { bytes.resize(at); });
      noticed += is_noticed();
    }
  }
  EXPECT_GT(noticed, 60);
}

/// A soak flips every bit of the headers, the offsets and the start of each record.
TEST_F(Damage, FlippedBitsOfTheCatalogAreHarmlessOrNoticed) {
  const bool soak = testing::is_soak();
  const std::string& bytes = healthy.at("data.mdb");
  std::mt19937_64 random(5);
  int noticed = 0;
  for (std::size_t at = 0; at < bytes.size() && !HasFailure(); at += newest_meta().page_bytes()) {
    const auto start = load<lmdb::PageStart>(text_bytes(bytes).data() + at);
    std::vector<std::size_t> structure(start.flags == lmdb::meta_page ? sizeof(lmdb::Meta) : sizeof start);
    std::iota(structure.begin(), structure.end(), at);
    const bool has_nodes = start.flags == lmdb::leaf_page || start.flags == lmdb::branch_page;
    for (std::size_t slot = sizeof start; has_nodes && slot < start.lower; slot += 2) {
      const std::size_t node = load<std::uint16_t>(text_bytes(bytes).data() + at + slot);
      structure.insert(structure.end(), {at + slot, at + slot + 1});
      for (std::size_t byte = node; byte < std::min(node + 40, page_bytes); ++byte)
        structure.push_back(at + byte);
    }
    const std::size_t one_in = start.flags == lmdb::meta_page ? 8 : 100;
    for (std::size_t bit = 0; bit < structure.size() * 8; ++bit) {
      if (soak || random() % one_in == 0) noticed += flip_is_noticed(structure[bit / 8] * 8 + bit % 8);
    }
  }
  EXPECT_GT(noticed, 100);
}

TEST_F(Damage, ACatalogThatFellBackIsNoticed) {
  fall_back();
  EXPECT_TRUE(is_refused(ErrorCode::damaged, {"fallen back"}, [&] { return open(); }));
  EXPECT_FALSE(Wreck(path).root());
}

TEST_F(Damage, AMissingFileIsNotAnEmptyIndex) {
  for (const std::string name : {"data.mdb", "pages-2"}) {
    std::filesystem::remove(path / name);
    EXPECT_TRUE(is_refused(ErrorCode::damaged, {name + ", is missing"}, [&] { return open(); }));
    EXPECT_FALSE(std::filesystem::exists(path / name));
    testing::restore_image(path, healthy);
  }
  std::filesystem::remove(path / "last-commit");
  EXPECT_FALSE(is_noticed());
}

TEST_F(Damage, ThePageFileOfAnotherIndexIsNoticed) {
  create_shelf(scratch / "other.rf", count_from(0, 50));
  harm("pages-2", [&](std::string& bytes) { bytes = testing::read_whole(scratch / "other.rf/pages-1"); });
  EXPECT_TRUE(is_refused(ErrorCode::damaged, {"another index"}, [&] { return open(); }));
  EXPECT_FALSE(Wreck(path).root());
}

TEST_F(Damage, ANewerFormatIsRefusedByName) {
  constexpr std::size_t version_offset = 32;
  harm("pages-2", [&](std::string& bytes) { bytes[version_offset] = format_version + 1; });
  EXPECT_TRUE(is_noticed());
  const File file(path / "pages-2", File::Access::write);
  PageBuffer page;
  ASSERT_TRUE(file.read(0, page.bytes));
  seal_page(page, 0, 1);
  file.write(0, page.bytes);
  EXPECT_TRUE(is_refused(ErrorCode::newer_format, {"version 2"}, [&] { return open(); }));
  EXPECT_TRUE(is_refused(ErrorCode::newer_format, {"version 2"}, [&] { return Wreck(path); }));
}

TEST_F(Damage, AWreckWithASoundCatalogKnowsItsLivePages) {
  harm("pages-2", [](std::string& bytes) { bytes.replace(0, 2 * page_bytes, 2 * page_bytes, '\0'); });
  const FolderImage before = testing::image_of(path);
  const Wreck wreck(path);
  EXPECT_EQ(bytes_text(wreck.description()), std::string(1900, 'd'));
  EXPECT_EQ(wreck.faults().size(), 1U);
  ASSERT_TRUE(wreck.root());
  std::size_t live = 0;
  for (PageNumber number = 0; number < wreck.pages().count(); ++number) {
    live += wreck.may_be_live(number) && wreck.pages().identify(number);
  }
  EXPECT_EQ(live, numbers.size());
  EXPECT_EQ(read_number(wreck.pages(), refs_in(*wreck.root())[0]), numbers[0]);
  EXPECT_TRUE(testing::image_of(path) == before);
}

TEST_F(Damage, AWreckWithoutACatalogStillHasItsDescription) {
  harm("pages-2", [](std::string& bytes) { bytes.resize(5 * page_bytes + 100); });
  std::filesystem::remove(path / "data.mdb");
  testing::write_whole(path / "pages-1", "left by a killed rebuild");
  const Wreck wreck(path);
  EXPECT_EQ(bytes_text(wreck.description()), std::string(1900, 'd'));
  EXPECT_FALSE(wreck.root());
  EXPECT_EQ(wreck.pages().count(), 5U);
  EXPECT_TRUE(wreck.may_be_live(4));
  testing::write_whole(path / "pages-2", "");
  EXPECT_TRUE(is_refused(ErrorCode::damaged, {"both copies"}, [&] { return Wreck(path); }));
}

}  // namespace
}  // namespace rangefold::storage
