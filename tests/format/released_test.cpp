// What users stored with a release must open in every later one. Each folder beside this file has the samples
// as one format version wrote them, and never changes.
#include <gtest/gtest.h>

#include <algorithm>
#include <climits>
#include <random>
#include <set>

#include "index/editor.hpp"
#include "tests/format/samples.hpp"
#include "tests/support/forgery.hpp"
#include "tests/support/scratch.hpp"
#include "tests/support/whole_file.hpp"

namespace rangefold::testing {
namespace {

namespace fs = std::filesystem;

using Table = std::map<RowId, std::vector<Cell>>;

fs::path folder_of(unsigned version) {
  return fs::path(RANGEFOLD_SOURCE_DIR) / "tests/format" / ("version-" + std::to_string(version));
}

Bound bound_of(const Cell& key) {
  if (const Time* time = std::get_if<Time>(&key)) return *time;
  if (const double* number = std::get_if<double>(&key)) return *number;
  if (const auto* text = std::get_if<std::string_view>(&key)) return *text;
  return std::get<std::int64_t>(key);
}

void expect_rows(Rows found, Table expected) {
  for (const RowView row : found) {
    const bool has_text_id = found.columns().back().name == "code";
    const RowId id = has_text_id ? std::stoll(to_text(row["code"])) : row.id();
    ASSERT_TRUE(expected.contains(id)) << id;
    for (std::size_t column = 0; column < row.size(); ++column)
      ASSERT_TRUE(row[column] == expected[id][column]) << id << ", column " << column;
    expected.erase(id);
  }
  EXPECT_EQ(expected.size(), 0U);
}

/// Conditions name the keys' columns, so that a scan needs no notion of intervals.
void expect_box(const Snapshot& snapshot, Table rows, std::mt19937_64& random) {
  const Schema& schema = snapshot.schema();
  const auto any_key = [&, all = rows](std::size_t column) {
    return std::next(all.begin(), static_cast<std::ptrdiff_t>(random() % all.size()))->second[column];
  };
  Box box = snapshot.box();
  for (const std::size_t column : schema.keys()) {
    if (random() % 3 == 0) continue;
    std::pair<Cell, Cell> ends = std::minmax(any_key(column), any_key(column));
    if (ends.first == Cell()) {
      ends.second = {};
      box.missing(schema.columns()[column].name);
    } else {
      box.between(schema.columns()[column].name, bound_of(ends.first), bound_of(ends.second));
    }
    std::erase_if(rows, [&](const auto& row) {
      return row.second[column] < ends.first || ends.second < row.second[column];
    });
  }
  Int128 sum = 0;
  for (const auto& [id, row] : rows) {
    if (const auto* value = std::get_if<std::int64_t>(&row[schema.column_index("w")])) sum += *value;
  }
  for (const Plan plan : {Plan::rows, Plan::tree}) {
    EXPECT_EQ(snapshot.count(box, {plan}), rows.size());
    EXPECT_TRUE(std::get<Int128>(snapshot.summary(box, "w", {}, {plan}).sum) == sum);
  }
  expect_rows(snapshot.query(box), rows);
}

void expect_table(const Index& index, const Sample& sample, const Table& rows) {
  const Snapshot snapshot = index.read();
  snapshot.check();
  ASSERT_TRUE(snapshot.schema() == sample.schema);
  expect_rows(snapshot.query(snapshot.box()), rows);
  expect_rows(sample.schema.has_text_id() ? snapshot.fetch("40") : snapshot.fetch(40), {*rows.find(40)});
  std::mt19937_64 random(1);
  for (int tried = 0; tried < 15; ++tried) expect_box(snapshot, rows, random);
}

class Released : public ::testing::TestWithParam<unsigned> {
 protected:
  [[nodiscard]] fs::path copy_of(const Sample& sample) const {
    fs::copy(folder_of(GetParam()) / sample.name, scratch_ / sample.name);
    return scratch_ / sample.name;
  }

  Scratch scratch_{memory_folder()};
};

TEST_P(Released, IndexesAnswerAsTheirRowsDo) {
  for (const Sample& sample : samples(GetParam())) {
    SCOPED_TRACE(sample.name);
    const fs::path copy = copy_of(sample);
    expect_table(Index::open(copy, {.frozen = true}), sample, sample.rows());
    EXPECT_EQ(Index::open(copy).read().info().format_version, GetParam());
    for (const char* file : {"pages-1", "data.mdb"})
      EXPECT_TRUE(read_whole(copy / file) == read_whole(folder_of(GetParam()) / sample.name / file)) << file;
  }
}

TEST_P(Released, IndexesTakeUpdatesAndARebuild) {
  for (const Sample& sample : samples(GetParam())) {
    SCOPED_TRACE(sample.name);
    const Index index = Index::open(copy_of(sample));
    Table rows = sample.rows();
    Transaction transaction = index.write();
    for (RowId id = 1; id < sample.last_id(); id += 4)
      EXPECT_EQ(sample.erase(transaction, id), rows.erase(id) == 1);
    for (RowId id = sample.last_id() + 1; id < sample.last_id() + sample.built_rows / 8; ++id)
      EXPECT_EQ(transaction.insert(rows[id] = sample.row(id)), sample.schema.has_text_id() ? 0 : id);
    transaction.commit();
    expect_table(index, sample, rows);
    EXPECT_EQ(index.read().info().format_version, GetParam());
    index.rebuild();
    EXPECT_GE(index.read().info().format_version, 2U);
    expect_table(index, sample, rows);
  }
}

TEST_P(Released, IndexesWithAMergeDueTakeOne) {
  const std::vector<Sample> all = samples(GetParam());
  const Sample& sample = *std::ranges::find(all, "full-pages", &Sample::name);
  const Index index = Index::open(copy_of(sample));
  Table rows = sample.rows();
  // Release 0.1 merged nothing after a delete.
  const auto shrink = [&](PageWriter& writer, const rangefold::Table& table, Manifest& manifest) {
    Editor editor(writer, table, manifest, 0);
    Editor::Doomed doomed = editor.no_rows();
    for (RowId id = 2000; id <= sample.built_rows; ++id)
      EXPECT_EQ(editor.doom(id, doomed), rows.erase(id) == 1);
    editor.erase(std::move(doomed));
    EXPECT_FALSE(due_merges(manifest).empty());
  };
  ASSERT_EQ(complaint_after(index, shrink), "nothing");
  index.merge();
  expect_table(index, sample, rows);
}

TEST_P(Released, BackupsAreRestoredAndIndexesSalvaged) {
  for (const Sample& sample : samples(GetParam())) {
    SCOPED_TRACE(sample.name);
    const fs::path backup = folder_of(GetParam()) / (sample.name + ".backup");
    const Index restored = restore(backup, scratch_ / (sample.name + "-restored"));
    expect_table(restored, sample, sample.rows());

    const fs::path original = copy_of(sample);
    EXPECT_TRUE(restored.read().layout() == Index::open(original).read().layout());
    EXPECT_EQ(salvage(original, scratch_ / (sample.name + "-saved")).rows_lost, 0U);
    expect_table(Index::open(scratch_ / (sample.name + "-saved")), sample, sample.rows());
  }
}

INSTANTIATE_TEST_SUITE_P(Version, Released, ::testing::Values(1, 2));

TEST(Samples, OfVersionOneHaveEveryKindOfPage) {
  std::set<int> kinds;
  for (const Sample& sample : samples(1)) {
    const std::string pages = read_whole(folder_of(1) / sample.name / "pages-1");
    for (std::size_t page = 0; page < pages.size(); page += 4096) kinds.insert(pages[page + 4]);
  }
  kinds.erase(0);
  EXPECT_EQ(Index::open(folder_of(1) / "full-pages", {.frozen = true}).read().info().run_rows.size(), 2U);
  EXPECT_EQ(kinds, (std::set{1, 2, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18}));
}

// After a change of the format version, this writes the new samples and fails once, so that they get
// committed.
TEST(Samples, AreKeptForTheCurrentVersion) {
  const Scratch scratch(memory_folder());
  bool were_missing = false;
  for (const Sample& sample : samples(UINT_MAX)) {
    const Index index = sample.make(scratch / sample.name);
    expect_table(index, sample, sample.rows());
    const fs::path kept = folder_of(index.read().info().format_version) / sample.name;
    if (fs::exists(kept)) continue;
    were_missing = true;
    restore_image(kept, image_of(index.path()));
    index.read().dump(kept.native() + ".backup");
  }
  EXPECT_FALSE(were_missing) << "commit the new samples, and add their version to the list above";
}

}  // namespace
}  // namespace rangefold::testing
