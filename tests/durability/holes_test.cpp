#include <gtest/gtest.h>

#include <random>

#include "storage/page.hpp"
#include "storage/page_set.hpp"
#include "tests/durability/system_calls.hpp"
#include "tests/support/merges.hpp"
#include "tests/support/scratch.hpp"

namespace rangefold::testing {
namespace {

using storage::page_bytes;

/// Counts the holes that are punched. A file system takes far longer for one than for writing a page.
class HoleCounter : public CallWatcher {
 public:
  void wrote(int descriptor, std::uint64_t offset, std::string_view bytes, bool) override {
    const std::filesystem::path file =
        std::filesystem::read_symlink("/proc/self/fd/" + std::to_string(descriptor));
    if (file.filename() == "pages-1") holes_.erase_stretch({offset / page_bytes, bytes.size() / page_bytes});
  }
  void punched(int, std::uint64_t offset, std::uint64_t size_bytes) override {
    const std::uint64_t before = holes_.size();
    for (std::uint64_t at = offset; at < offset + size_bytes; at += page_bytes)
      holes_.insert(static_cast<storage::PageNumber>(at / page_bytes));
    ++(holes_.size() > before ? fresh : repeated);
  }

  int fresh = 0;
  int repeated = 0;

 private:
  storage::PageSet holes_;
};

TEST(Holes, AreFewUnderScatteredWritesAndNoneIsPunchedTwice) {
  const Scratch folder(memory_folder());
  std::mt19937_64 random(1);
  Builder builder(folder / "t.rf", Schema().id("id", Type::text).key<std::int64_t>("x"), {{.node_size = 8}});
  std::int64_t rows = 0;
  while (rows < 20'000) builder.add({std::to_string(random()), rows++});
  const Index index = builder.finish();
  HoleCounter holes;
  const Watching watching(holes);
  std::uint64_t pages_written = 0;
  for (int commit = 0; commit < 100; ++commit) {
    Transaction transaction = index.write(deferring);
    for (int row = 0; row < 50; ++row) transaction.insert({std::to_string(random()), rows++});
    transaction.erase(transaction.box().below("x", rows - 20'000));
    pages_written += transaction.commit().pages_written + index.merge(deferring).pages_written;
  }
  index.read().check();
  EXPECT_GT(holes.fresh, 0);
  EXPECT_LT(holes.fresh, pages_written / 10);
  EXPECT_EQ(holes.repeated, 0);
}

}  // namespace
}  // namespace rangefold::testing
