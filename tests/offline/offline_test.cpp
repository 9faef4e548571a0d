#include <fstream>
#include <functional>
#include <set>

#include "pages/page_kind.hpp"
#include "tests/support/merges.hpp"
#include "tests/support/oracle.hpp"
#include "tests/support/scratch.hpp"
#include "tests/support/whole_file.hpp"
#include "tests/support/workload.hpp"

namespace rangefold::testing {
namespace {

/// An index that has seen inserts and deletes, the last row's among them.
class Offline : public ::testing::Test {
 protected:
  Offline() {
    const Index index = oracle_.build(path_, {{.node_size = 16}});
    for (const int changes : {50, 3}) {
      Transaction transaction = index.write();
      for (int done = 0; done < changes; ++done) {
        const PlainRow row = random_row(random_, 2);
        oracle_.rows[last_id_ = transaction.insert(row.cells())] = row;
        const RowId doomed = done + 1 == changes ? last_id_ : oracle_.any_id(random_);
        EXPECT_EQ(transaction.erase(doomed), oracle_.rows.erase(doomed) == 1);
      }
      transaction.commit();
    }
  }

  void expect_whole(const Index& index) {
    const Snapshot now = index.read();
    now.check();
    oracle_.expect_same(now, random_);
    EXPECT_TRUE(oracle_.listed(now.query(now.box())) == oracle_.rows);
    EXPECT_EQ(index.write().insert(random_row(random_, 2).cells()), last_id_ + 1);
  }

  /// Zeroes the pages that pass, and returns the number of rows or children that they held.
  template <class Test>
  std::uint64_t zero_pages(Test&& passes) {
    std::filesystem::path file;
    for (const auto& entry : std::filesystem::directory_iterator(path_)) {
      if (entry.path().filename().string().starts_with("pages")) file = entry.path();
    }
    std::string bytes = read_whole(file);
    std::uint64_t held = 0;
    for (std::size_t at = 0; at < bytes.size(); at += page_bytes) {
      const auto* page = reinterpret_cast<const std::byte*>(&bytes[at]);
      if (!passes(page)) continue;
      held += count_of(page);
      std::fill_n(&bytes[at], page_bytes, 0);
    }
    std::ofstream(file, std::ios::binary) << bytes;
    return held;
  }

  std::map<RowId, PlainRow> salvaged_rows() {
    const Snapshot saved = Index::open(folder_ / "saved.rf").read();
    saved.check();
    return oracle_.listed(saved.query(saved.box()));
  }

  Scratch folder_{memory_folder()};
  std::filesystem::path path_ = folder_ / "t.rf";
  Random random_{1};
  Oracle oracle_ = Oracle::of_random_rows(random_, 2, 800);
  RowId last_id_ = 0;
};

TEST_F(Offline, RebuildShrinksTheFilesUnderAReader) {
  const Index index = Index::open(path_);
  const Snapshot before = index.read();
  const std::uint64_t bytes = before.info().file_bytes;
  index.rebuild({.layout = Layout{.cluster = Cluster::quad}});
  EXPECT_LT(index.read().info().file_bytes, bytes / 3);
  EXPECT_EQ(index.read().layout().cluster, Cluster::quad);
  expect_whole(index);
  oracle_.expect_same(before, random_);
}

TEST(Sizes, OfThePartsAddUpToNoMoreThanTheFiles) {
  const Scratch folder(memory_folder());
  Workload workload(1, 300'000);
  Performer performer{folder / "index.rf"};
  for (const Step& step : workload.build(30).change(0, 29).steps()) performer.perform(step);
  const Info info = performer.index->read().info();
  std::uint64_t bytes = 0;
  for (const Info::Part& part : info.parts) bytes += part.bytes;
  EXPECT_LE(bytes, info.file_bytes);
  EXPECT_GE(bytes + (128 << 10), info.file_bytes);
}

TEST_F(Offline, RebuildRetypesColumnsOrChangesNothing) {
  const Index index = Index::open(path_);
  const auto schema_with = [](Type k0, Type note) {
    return Schema()
        .column({"k0", k0})
        .key<double>("k1")
        .column<std::string>("w")
        .value<double>("f")
        .column({"note", note});
  };
  EXPECT_EQ(failure_of([&] { index.rebuild({schema_with(Type::integer, Type::text)}); }),
            ErrorCode::bad_input);
  EXPECT_EQ(failure_of([&] { index.rebuild({schema_with(Type::floating, Type::floating)}); }),
            ErrorCode::bad_input);
  index.rebuild({schema_with(Type::text, Type::text)});
  EXPECT_TRUE(index.read().layout().trees->empty());
  index.rebuild({plain_schema(2)});
  EXPECT_EQ(index.read().layout().trees->size(), 1U);
  expect_whole(index);
}

TEST_F(Offline, ABackupKeepsSchemaLayoutAndIds) {
  const Snapshot now = Index::open(path_).read();
  now.dump(folder_ / "backup.zst");
  now.dump(folder_ / "backup.zst");
  const Index restored = restore(folder_ / "backup.zst", folder_ / "restored.rf");
  EXPECT_TRUE(restored.read().schema() == now.schema() && restored.read().layout() == now.layout());
  expect_whole(restored);

  std::ofstream(folder_ / "rows.csv") << "x,y\n1,2\n3,4\n5,6\n7,8\n9,10\n";
  EXPECT_EQ(failure_of([&] { now.dump(folder_ / "rows.csv"); }), ErrorCode::already_exists);
  EXPECT_EQ(failure_of([&] { restore(folder_ / "rows.csv", folder_ / "other.rf"); }), ErrorCode::bad_input);
}

TEST_F(Offline, EachToolCanBeCancelledAtEachStageAndLeavesNothing) {
  const Index index = Index::open(path_);
  const std::filesystem::path made = folder_ / "made";
  index.read().dump(folder_ / "backup");
  const std::vector<std::function<void(const Resources&)>> tools{
      [&](const Resources& resources) { index.read().dump(made, resources); },
      [&](const Resources& resources) { restore(folder_ / "backup", made, resources); },
      [&](const Resources& resources) { salvage(path_, made, resources); },
      [&](const Resources& resources) { index.rebuild({.resources = resources}); }};
  for (const auto& tool : tools) {
    const std::uint64_t commit = index.read().info().commit;
    std::size_t stages_allowed = 0;
    for (;; ++stages_allowed) {
      std::set<std::string, std::less<>> stages;
      const auto progress = [&](const Progress& now) {
        stages.emplace(now.stage);
        return stages.size() <= stages_allowed;
      };
      const std::optional<ErrorCode> failure = failure_of([&] { tool({.progress = progress}); });
      if (!failure) break;
      ASSERT_EQ(failure, ErrorCode::cancelled);
      EXPECT_EQ(std::ranges::distance(std::filesystem::directory_iterator(folder_.path())), 2);
      EXPECT_EQ(index.read().info().commit, commit);
    }
    EXPECT_GT(stages_allowed, 0U);
    std::filesystem::remove_all(made);
  }
  expect_whole(index);
}

TEST_F(Offline, ABrokenBackupRestoresNothing) {
  Index::open(path_).read().dump(folder_ / "backup.zst");
  const std::string whole = read_whole(folder_ / "backup.zst");
  std::vector<std::string> broken{whole + "x"};
  for (std::size_t at = 8; at < whole.size(); at += at < 300 ? 13 : 1999) {
    broken.push_back(whole.substr(0, at));
    broken.emplace_back(whole)[at] ^= 4;
  }
  for (const std::string& bytes : broken) {
    std::ofstream(folder_ / "broken.zst", std::ios::binary) << bytes;
    ASSERT_EQ(failure_of([&] { restore(folder_ / "broken.zst", folder_ / "restored.rf"); }),
              ErrorCode::damaged);
    ASSERT_FALSE(std::filesystem::exists(folder_ / "restored.rf"));
  }
}

TEST_F(Offline, SalvageFindsEveryRowWithoutRootsOrInnerNodes) {
  ASSERT_GT(zero_pages([](const std::byte* page) {
              return level_of(page) > 0 || kind_of(page) == PageKind{storage::file_header_kind};
            }),
            0U);
  const SalvageReport report = salvage(path_, folder_ / "saved.rf");
  EXPECT_EQ(report.rows_lost, 0U);
  EXPECT_FALSE(report.may_hold_deleted_rows || report.faults.empty());
  expect_whole(Index::open(folder_ / "saved.rf"));
}

TEST_F(Offline, SalvageLeavesOutGoneRowsOrWarnsOfThem) {
  {
    Transaction transaction = Index::open(path_).write(deferring);
    for (RowId id = 5; id < 200; id += 5) {
      if (!oracle_.rows.contains(id)) continue;
      if (id % 2 == 0) transaction.update(id, (oracle_.rows[id] = random_row(random_, 2)).cells());
      if (id % 2 == 1) transaction.erase(oracle_.rows.extract(id).key());
    }
    transaction.commit();
  }
  ASSERT_GT(bytes_of(Index::open(path_).read(), "deleted rows"), 0U);
  const auto expect_salvage = [&](bool warns) {
    std::filesystem::remove_all(folder_ / "saved.rf");
    EXPECT_EQ(salvage(path_, folder_ / "saved.rf").may_hold_deleted_rows, warns);
    const std::map<RowId, PlainRow> saved = salvaged_rows();
    EXPECT_EQ(saved.size() > oracle_.rows.size(), warns);
    for (const auto& [id, row] : oracle_.rows) EXPECT_TRUE(saved.at(id) == row);
  };
  expect_salvage(false);
  // A scan must then find the rows of the largest run, which hold the gone ones.
  ASSERT_GT(zero_pages([](const std::byte* page) {
              return kind_of(page) == PageKind::row_node && level_of(page) > 1;
            }),
            0U);
  expect_salvage(false);
  ASSERT_GT(zero_pages([](const std::byte* page) { return kind_of(page) == PageKind::copy_leaf; }), 0U);
  expect_salvage(true);
}

TEST_F(Offline, SalvageSaysHowManyRowsWereInLostLeaves) {
  Index::open(path_).rebuild();
  int leaves = 0;
  const std::uint64_t lost = zero_pages(
      [&](const std::byte* page) { return kind_of(page) == PageKind::row_leaf && ++leaves % 9 == 0; });
  const SalvageReport report = salvage(path_, folder_ / "saved.rf");
  EXPECT_EQ(report.rows_lost, lost);
  const std::map<RowId, PlainRow> saved = salvaged_rows();
  EXPECT_EQ(saved.size(), oracle_.rows.size() - lost);
  for (const auto& [id, row] : saved) EXPECT_TRUE(oracle_.rows.at(id) == row);
}

TEST_F(Offline, SalvageWithoutTheCatalogTakesTheNewestCopiesAndWarns) {
  {
    Transaction transaction = Index::open(path_).write();
    for (auto& [id, row] : oracle_.rows) {
      if (id % 20 == 0) transaction.update(id, (row = random_row(random_, 2)).cells());
    }
    transaction.commit();
  }
  std::filesystem::remove(path_ / "data.mdb");
  const SalvageReport report = salvage(path_, folder_ / "saved.rf");
  EXPECT_TRUE(report.may_hold_deleted_rows);
  EXPECT_FALSE(report.rows_lost.has_value());
  const std::map<RowId, PlainRow> saved = salvaged_rows();
  for (const auto& [id, row] : oracle_.rows) EXPECT_TRUE(saved.at(id) == row);
}

}  // namespace
}  // namespace rangefold::testing
