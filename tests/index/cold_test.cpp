#include <chrono>
#include <numeric>
#include <thread>

#include "rangefold/rangefold.hpp"
#include "tests/support/page_cache.hpp"
#include "tests/support/scratch.hpp"

namespace rangefold::testing {
namespace {

TEST(ColdStream, ReadsItsOwnLeavesAheadAndNoOthers) {
  const Scratch folder;
  const std::filesystem::path path = folder / "t.rf";
  std::vector<std::int64_t> keys(100'000);
  std::iota(keys.begin(), keys.end(), 0);
  {
    Builder builder(path, Schema().key<std::int64_t>("x"), {.layout = {.node_size = 64}});
    builder.add_columns({{{keys}}});
    builder.finish().read().check();
  }
  if (cached_pages(path, true) != 0) GTEST_SKIP() << "this file system keeps its pages in memory";

  const Snapshot now = Index::open(path).read();
  const std::size_t opening = cached_pages(path, false);
  ReadCost cost;
  Rows rows = now.query(now.box().between("x", 20'000, 40'000), {.read = {.cost = &cost}});
  for (int batch = 0; batch < 5; ++batch) ASSERT_NE(rows.next_batch(), nullptr);
  // The kernel reports a page only once it has arrived.
  const auto is_ahead = [&] { return cached_pages(path, false) >= opening + cost.pages_read + 32; };
  for (int waits = 0; waits < 3000 && !is_ahead(); ++waits)
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  EXPECT_TRUE(is_ahead());

  while (rows.next_batch() != nullptr) {
  }
  EXPECT_LE(cached_pages(path, false), opening + cost.pages_read);
}

}  // namespace
}  // namespace rangefold::testing
