#include <algorithm>
#include <random>
#include <set>

#include "storage/bytes.hpp"
#include "storage/checksum.hpp"
#include "storage/compression.hpp"
#include "storage/page_allocator.hpp"
#include "storage/spill_file.hpp"
#include "tests/storage/shelf.hpp"

namespace rangefold::storage {
namespace {

std::vector<std::byte> noise(std::mt19937_64& random, std::size_t size_bytes) {
  std::vector<std::byte> bytes(size_bytes);
  for (std::byte& byte : bytes) byte = static_cast<std::byte>(random());
  return bytes;
}

TEST(Checksum, IsXxh3) {
  EXPECT_EQ(checksum({}), 0x2D06800538D394C2U);
  EXPECT_NE(checksum(text_bytes("page"), 1), checksum(text_bytes("page"), 2));
}

TEST(Bytes, FieldsComeBackAndAnyCutIsDamage) {
  ByteWriter writer;
  writer.put(std::uint16_t{7});
  writer.put_text("seven");
  writer.put_varint(~std::uint64_t{0});
  const auto read_all = [](std::span<const std::byte> bytes) {
    ByteReader reader(bytes, "the sample");
    return reader.get<std::uint16_t>() == 7 && reader.get_text() == "seven" &&
           reader.get_varint() == ~std::uint64_t{0} && reader.at_end();
  };
  EXPECT_TRUE(read_all(writer.bytes()));
  for (std::size_t length = 0; length < writer.bytes().size(); ++length) {
    EXPECT_TRUE(is_refused(ErrorCode::damaged, {"the sample"},
                           [&] { return read_all(std::span(writer.bytes()).first(length)); }));
  }
}

TEST(Compression, AFrameMustFillItsRoomExactly) {
  const std::string text(5000, 'z');
  std::vector<std::byte> frame;
  compress(text_bytes(text), 1, frame);
  EXPECT_LT(frame.size(), 100U);
  std::vector<std::byte> room(text.size() + 1);
  EXPECT_FALSE(decompress(frame, room));
  EXPECT_FALSE(decompress(frame, std::span(room).first(text.size() - 1)));
  room.pop_back();
  EXPECT_FALSE(decompress(std::span(frame).first(frame.size() - 1), room));
  ASSERT_TRUE(decompress(frame, room));
  EXPECT_EQ(bytes_text(room), text);
}

TEST(PageSet, AgreesWithAnOrderedSet) {
  std::mt19937_64 random(1);
  PageSet pages;
  std::set<std::uint64_t> oracle;
  for (int step = 0; step < 500; ++step) {
    const PageStretch stretch{random() % 600, random() % (step % 2 == 0 ? 5 : 140)};
    const std::size_t before = oracle.size();
    if (random() % 2 == 0) {
      for (auto page = stretch.first; page < stretch.end(); ++page) oracle.insert(page);
      ASSERT_EQ(pages.insert_stretch(stretch), oracle.size() == before + stretch.count);
    } else {
      for (auto page = stretch.first; page < stretch.end(); ++page) oracle.erase(page);
      pages.erase_stretch(stretch);
    }
    std::set<std::uint64_t> found;
    pages.for_each_stretch([&](PageStretch member) {
      EXPECT_FALSE(pages.contains(member.end()));
      for (auto page = member.first; page < member.end(); ++page) found.insert(page);
    });
    ASSERT_EQ(found, oracle);
    ASSERT_EQ(pages.size(), oracle.size());
  }
}

TEST(PageAllocator, TakesTheLowestLongStretchThenGrowsInAlignedStretches) {
  PageSet reusable;
  for (const PageStretch stretch : {PageStretch{10, 3}, PageStretch{100, 40}, PageStretch{500, 20}})
    reusable.insert_stretch(stretch);
  PageAllocator allocator(reusable, 1000);
  EXPECT_EQ(allocator.take(32), (PageStretch{100, 32}));
  EXPECT_EQ(allocator.take(32), (PageStretch{500, 20}));
  EXPECT_EQ(allocator.take(512), (PageStretch{1000, 24}));
  EXPECT_EQ(allocator.take(512), (PageStretch{1024, 512}));
  allocator.give_back({1030, 506});
  EXPECT_EQ(allocator.page_count(), 1030U);
  allocator.give_back({120, 12});
  EXPECT_EQ(allocator.take(32), (PageStretch{120, 20}));
}

TEST(PageAllocator, TakesShortStretchesOnlyWhileASixteenthIsFree) {
  PageSet reusable;
  for (PageNumber page = 1; page < 300; page += 2) reusable.insert(page);
  PageAllocator allocator(reusable, 1600);
  for (PageNumber page = 1; page < 100; page += 2) ASSERT_EQ(allocator.take(16), (PageStretch{page, 1}));
  EXPECT_EQ(allocator.take(16), (PageStretch{1600, 16}));
}

TEST(PageAllocator, RefusesToPassTheLastPageNumber) {
  PageSet reusable;
  PageAllocator allocator(reusable, (std::uint64_t{1} << 32) - 8);
  EXPECT_TRUE(is_refused(ErrorCode::io, {"16 TiB"}, [&] { return allocator.take(16); }));
}

TEST(SpillFile, BlocksComeBackWhileOthersAreReleased) {
  const testing::Scratch scratch;
  SpillFile spill(scratch.path());
  EXPECT_TRUE(std::filesystem::is_empty(scratch.path()));
  std::mt19937_64 random(2);
  std::vector<std::pair<SpillBlock, std::vector<std::byte>>> live;
  std::uint64_t end = 0;
  for (int step = 0; step < 400; ++step) {
    auto bytes = noise(random, step == 0 ? 0 : random() % 60'000);
    const SpillBlock block = spill.write(bytes);
    end = std::max(end, block.offset + block.stored_bytes);
    live.emplace_back(block, std::move(bytes));
    if (live.size() < 20) continue;
    std::swap(live[random() % live.size()], live.back());
    std::vector<std::byte> found(live.back().first.size_bytes);
    spill.read(live.back().first, found);
    ASSERT_TRUE(found == live.back().second);
    spill.release(live.back().first);
    live.pop_back();
  }
  EXPECT_LT(end, 2U * 20 * 60'000);
}

TEST(SpillFile, GivesSpaceBackWithoutHarmingNeighbours) {
  const testing::Scratch scratch;
  SpillFile spill(scratch.path());
  std::mt19937_64 random(3);
  const auto bytes = noise(random, 200'000);
  std::vector<SpillBlock> blocks(100);
  for (SpillBlock& block : blocks) block = spill.write(bytes);
  const std::uint64_t full = spill.disk_bytes();
  std::ranges::shuffle(blocks, random);
  std::vector<std::byte> found(bytes.size());
  for (const SpillBlock block : blocks) {
    spill.read(block, found);
    ASSERT_TRUE(found == bytes);
    spill.release(block);
  }
  EXPECT_LT(spill.disk_bytes(), full / 5);
}

TEST(SpillFile, NamesAMissingFolderAndNoticesWrongBytes) {
  const testing::Scratch scratch;
  EXPECT_TRUE(is_refused(ErrorCode::not_found, {"nowhere"}, [&] { SpillFile missing(scratch / "nowhere"); }));
  SpillFile spill(scratch.path());
  SpillBlock block = spill.write(text_bytes("some rows"));
  --block.stored_bytes;
  std::vector<std::byte> found(block.size_bytes);
  EXPECT_TRUE(is_refused(ErrorCode::io, {"did not give back"}, [&] { spill.read(block, found); }));
}

}  // namespace
}  // namespace rangefold::storage
