#include <gtest/gtest.h>

#include <random>

#include "pages/roster_node.hpp"
#include "range_tree/plane_search.hpp"
#include "range_tree/strip_writer.hpp"
#include "tests/support/fresh_pages.hpp"

// Pages refer to each other only by number, so a subtree can be linked many times. That gives trees of more
// than 2^32 rows in a few hundred pages.
namespace rangefold {
namespace {

constexpr unsigned label_count = 4;
constexpr std::int64_t huge_value = std::int64_t{1} << 62;

/// Labels 0, 1, 2, 3, 0, 1..., each with the huge value, at least 2^34 in all.
StripEntry huge_strip(PageWriter& writer, const StripLayout& layout) {
  StripWriter first(writer, layout, {});
  for (unsigned row = 0; row < layout.leaf_rows(); ++row)
    first.append({static_cast<std::uint8_t>(row % label_count), huge_value});
  StripEntry strip = first.finish();
  while (strip.rows < RowCount{1} << 34) {
    StripWriter wider(writer, layout, {});
    for (unsigned copy = 0; copy < layout.fanout(strip.level + 1); ++copy) wider.link(strip);
    strip = wider.finish();
  }
  writer.finish_step();
  return strip;
}

RowCount labels_below(RowCount position, unsigned label) {
  return position / label_count * label + std::min<RowCount>(position % label_count, label);
}

TEST(Past32Bits, StripsCountAndSumAtAnyPosition) {
  testing::FreshPages file;
  const Pages& pages = file.writer.pages();
  std::mt19937_64 random(1);
  for (const StripKind kind : {StripKind::labels, StripKind::integers}) {
    const StripLayout& layout = StripLayout::of(label_count, kind);
    const StripEntry strip = huge_strip(file.writer, layout);
    for (int tried = 0; tried < 2000; ++tried) {
      const RowCount position = tried == 0 ? strip.rows : random() % strip.rows;
      const unsigned label = 1 + random() % (label_count - 1);
      const RowCount less = labels_below(position, label);
      if (layout.has_values()) {
        SumCursor cursor(pages, layout, strip, position, label);
        while (!cursor.is_done()) cursor.step(pages);
        ASSERT_EQ(cursor.tally().present, less);
        ASSERT_TRUE(cursor.tally().sum.integer() == Int128{huge_value} * less);
      } else {
        LabelCursor cursor(pages, layout, strip, position, label);
        while (!cursor.is_done()) cursor.step(pages);
        ASSERT_EQ(cursor.less(), less);
        ASSERT_EQ(cursor.equal(), labels_below(position, label + 1) - less);
      }
    }
  }
}

TEST(Past32Bits, AStripThatClaimsEveryRowThereCouldBeIsStillRead) {
  testing::FreshPages file;
  const StripLayout& layout = StripLayout::of(label_count, StripKind::labels);
  StripEntry strip = huge_strip(file.writer, layout);
  strip.rows = max_word;
  LabelCursor cursor(file.writer.pages(), layout, strip, 1000, 1);
  while (!cursor.is_done()) cursor.step(file.writer.pages());
  EXPECT_EQ(cursor.less(), labels_below(1000, 1));
}

TEST(Past32Bits, AStripTakesAnInsertFarIn) {
  testing::FreshPages file;
  const StripLayout& layout = StripLayout::of(label_count, StripKind::labels);
  const StripEntry strip = huge_strip(file.writer, layout);
  const RowCount far = (RowCount{3} << 32) + 12345;
  Spool edits(file.workspace, {1});
  edits.append(&far);
  StripWriter writer(file.writer, layout, {});
  writer.copy(strip, {Change::insert, edits, [](const Word*) { return StripItem{0, 0}; }});
  const StripEntry longer = writer.finish();
  file.writer.sink().flush();  // Freed pages are still linked elsewhere, so they must not be recycled.
  const Pages pages = file.creation.transaction().pages();

  ASSERT_EQ(longer.rows, strip.rows + 1);
  for (const RowCount position : {far, far + 1, longer.rows}) {
    LabelCursor cursor(pages, layout, longer, position, 1);
    while (!cursor.is_done()) cursor.step(pages);
    EXPECT_EQ(cursor.less(), position == far ? labels_below(far, 1) : labels_below(position - 1, 1) + 1);
  }
}

/// Every y is 5.
PageRef huge_y_order(PageWriter& writer, RowCount rows) {
  RosterWriter leaf(writer, {2});
  leaf.append(std::array<Word, 2>{5, 0}.data());
  const PageRef last = leaf.finish().ref;
  RosterNode node{.rows = rows, .first_keys{5, 5}, .links{{{last, 0}, {last, rows - 1}}}};
  PageBuffer page;
  store(page.bytes.data(), node);
  set_header(page, PageKind::roster_node, 1, 2);
  return writer.write(page);
}

TEST(Past32Bits, APlaneCountsTheChildrenBetweenItsBounds) {
  testing::FreshPages file;
  const PlaneSpec spec{{2}};
  const StripEntry labels = huge_strip(file.writer, StripLayout::of(label_count, StripKind::labels));
  const RowCount weight = labels.rows / label_count;
  // Each child is a node whose rows all lie in its second child, to the right of any bound that reaches it.
  const StripLayout& two = StripLayout::of(2, StripKind::labels);
  StripWriter ones(file.writer, two, {});
  for (unsigned row = 0; row < two.leaf_rows(); ++row) ones.append({1, 0});
  StripEntry below = ones.finish();
  while (below.rows < weight) {
    StripWriter wider(file.writer, two, {});
    for (unsigned copy = 0; copy < two.fanout(below.level + 1); ++copy) wider.link(below);
    below = wider.finish();
  }
  PlaneNode root{{weight}, {}, {}, {labels}};
  for (Word child = 0; child < label_count; ++child) {
    root.firsts.push_back({100 * child, 0});
    root.children.push_back(
        PlaneNode{{weight}, {{}, {100 * child + 50, 0}}, {{}, {{}, weight, 1}}, {below}}.write(file.writer));
  }
  const PlaneRoot plane{root.write(file.writer).ref, huge_y_order(file.writer, labels.rows)};
  file.writer.finish_step();

  KeyBox box;
  box.set(0, 110, 310);
  RowCount rows = 0;
  PlaneSearch search(file.writer.pages());
  search.add(spec, plane, box, {&rows});
  search.finish();
  EXPECT_EQ(rows, 2 * weight);
  EXPECT_GT(rows, RowCount{1} << 32);
}

}  // namespace
}  // namespace rangefold
