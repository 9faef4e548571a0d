#include "tests/support/forgery.hpp"
#include "tests/support/fresh_pages.hpp"
#include "tests/support/scratch.hpp"
#include "tests/support/shop_table.hpp"

namespace rangefold::testing {
namespace {

class ForgedCommit : public ::testing::Test {
 protected:
  std::string complaint_about(const Forgery& forge) {
    Random random(1);
    std::filesystem::remove_all(folder_ / "t.rf");
    const Index index =
        has_texts_ ? ShopTable().build(folder_ / "t.rf", random, 100, {.node_size = 8})
                   : Oracle::of_random_rows(random, 2, 300).build(folder_ / "t.rf", {{.node_size = 8}});
    return complaint_after(index, forge);
  }

  /// Copies a page with a change, and frees the original.
  static PageRef altered(PageWriter& writer, PageRef ref, const std::function<void(std::byte*)>& alter) {
    PageBuffer page;
    std::copy_n(writer.pages().read(ref), page_bytes, page.bytes.begin());
    alter(page.bytes.data());
    writer.free(ref);
    return writer.write(page);
  }

  std::string complaint_about_plane_root(const std::function<void(PageWriter&, PlaneNodePage&)>& alter) {
    return complaint_about([&](PageWriter& writer, const Table&, Manifest& manifest) {
      PageRef& root = manifest.runs[0].trees[0].tree;
      root = altered(writer, root,
                     [&](std::byte* page) { alter(writer, *reinterpret_cast<PlaneNodePage*>(page)); });
    });
  }

  Scratch folder_{memory_folder()};
  bool has_texts_ = false;
};

#define EXPECT_MENTIONS(text, part) EXPECT_PRED_FORMAT2(::testing::IsSubstring, part, text)

TEST_F(ForgedCommit, CheckFindsWrongWeightsBalanceAndOrder) {
  EXPECT_EQ(complaint_about_plane_root([](auto&, auto&) {}), "nothing");
  EXPECT_MENTIONS(complaint_about_plane_root([](auto&, auto& node) { ++node.weights[1]; }), "number of rows");
  EXPECT_MENTIONS(complaint_about_plane_root([](auto&, auto& node) { node.share /= 2; }), "weight bounds");
  EXPECT_MENTIONS(complaint_about_plane_root([](auto&, auto& node) { node.first_keys[1] = 0; }),
                  "does not match");
}

TEST_F(ForgedCommit, CheckFindsAWrongStoredSum) {
  EXPECT_MENTIONS(complaint_about_plane_root([](PageWriter& writer, PlaneNodePage& node) {
                    StripRef& sums = node.values[0];
                    const std::size_t at =
                        StripLayout::of(node.header.count, StripKind::integers).sum_at(sums.level, 0, 1);
                    sums.ref = altered(writer, sums.ref, [at](std::byte* page) { page[at] ^= std::byte{1}; });
                  }),
                  "counts or sums");
  EXPECT_MENTIONS(complaint_about([](PageWriter& writer, const Table&, Manifest& manifest) {
                    Subtree& rows = manifest.runs[0].rows;
                    rows.set_ref(altered(writer, rows.ref(),
                                         [](std::byte* page) { page[header_bytes + 8] ^= std::byte{1}; }));
                  }),
                  "bounds and summaries");
}

TEST_F(ForgedCommit, CheckFindsARangeTreeThatLacksARow) {
  EXPECT_MENTIONS(complaint_about([](PageWriter& writer, const Table& table, Manifest& manifest) {
                    rangefold::Run& run = manifest.runs[0];
                    Spool doomed(writer.workspace(), {table.shape().width()});
                    RowTree tree(writer.pages(), table.rows());
                    const RowPlace place = run.id_map.find(table.rows(), tree, run.rows.ref(), 7).value();
                    tree.leaf(place.leaf).copy_rows({place.row, place.row + 1}, doomed);
                    run.trees[0] =
                        update_range_tree(writer, table.trees()[0], run.trees[0], Change::erase, doomed);
                  }),
                  "does not hold the index's rows");
}

TEST_F(ForgedCommit, CheckFindsAnIdMapThatLeadsElsewhere) {
  for (const bool moves_corners : {false, true}) {
    EXPECT_MENTIONS(complaint_about([&](PageWriter& writer, const Table& table, Manifest& manifest) {
                      PageRef& root =
                          moves_corners ? manifest.runs[0].id_map.corners : manifest.runs[0].id_map.ids;
                      const RosterShape shape{moves_corners ? 3U : 2U, table.rows().node_size};
                      const Roster old(writer.pages(), shape);
                      RosterWriter copy(writer, shape);
                      old.check(root, [&](const Word* record) {
                        std::array<Word, 3> own{};
                        std::copy_n(record, shape.width, own.begin());
                        if (own[0] == (moves_corners ? 6 : encode_integer(7)))
                          own[1] = moves_corners ? own[1] + 1 : (own[1] + 20) % 30;
                        copy.append(own.data());
                      });
                      old.visit_pages(std::exchange(root, copy.finish().ref), writer.freeing());
                    }),
                    "does not hold the index's rows");
  }
}

TEST(RepeatedRows, StopABuildInsteadOfBeingCutForEver) {
  for (const std::size_t keys : {1, 2, 3}) {
    FreshPages file;
    const Table table(plain_schema(keys), {.node_size = 4});
    Spool rows(file.workspace, table.shape().format());
    const std::array<Word, max_row_words> same{};
    for (int copy = 0; copy < 100; ++copy) rows.append(same.data());
    EXPECT_EQ(failure_of([&] {
                if (keys == 1)
                  return static_cast<void>(build_row_tree(file.writer, table.rows(), rows, false));
                static_cast<void>(build_range_tree(file.writer, table.trees()[0], rows));
              }),
              ErrorCode::damaged);
  }
}

TEST_F(ForgedCommit, CheckFindsTextsThatAreWrongOrLost) {
  has_texts_ = true;
  // The shops' names fill one leaf, and end with one of two bytes 0xFF.
  const auto with_last_name_starting = [&](std::byte first) {
    return complaint_about([&](PageWriter& writer, const Table&, Manifest& manifest) {
      PageRef& root = manifest.dictionaries[0].by_text;
      root = altered(writer, root, [&](std::byte* page) {
        *std::find(page + 64, page + page_bytes, std::byte{0xFF}) = first;
      });
    });
  };
  EXPECT_EQ(with_last_name_starting(std::byte{0xFF}), "nothing");
  EXPECT_MENTIONS(with_last_name_starting(std::byte{'A'}), "out of order");
  EXPECT_MENTIONS(with_last_name_starting(std::byte{'z'}), "disagree about its texts");
  EXPECT_MENTIONS(
      complaint_about([](auto&, auto&, Manifest& manifest) { --manifest.dictionaries[1].next_code; }),
      "disagree about its texts");
  EXPECT_MENTIONS(complaint_about([](PageWriter& writer, const Table&, Manifest& manifest) {
                    PageRef& root = manifest.dictionaries[1].by_code;
                    root = altered(writer, root, [](std::byte* page) {
                      ++reinterpret_cast<TextLink*>(page + header_bytes)->rows;
                    });
                  }),
                  "disagrees with its parent");
  EXPECT_MENTIONS(complaint_about([](PageWriter& writer, const Table&, Manifest& manifest) {
                    manifest.dictionaries[0].visit_pages(writer.pages(), writer.freeing());
                    manifest.dictionaries[0] = {};
                  }),
                  "lacks the text of a row");
}

TEST_F(ForgedCommit, CheckFindsLeakedFreedAndSharedPagesAndReusableIds) {
  EXPECT_NE(complaint_about([](PageWriter& writer, auto&, auto&) { static_cast<void>(writer.write({})); }),
            "nothing");
  EXPECT_NE(complaint_about([](PageWriter& writer, auto&, Manifest& manifest) {
              writer.free(manifest.runs[0].id_map.ids);
            }),
            "nothing");
  EXPECT_MENTIONS(complaint_about([](auto&, auto&, Manifest& manifest) {
                    manifest.runs.push_back(rangefold::Run(manifest.runs[0]));
                  }),
                  "used twice");
  EXPECT_MENTIONS(complaint_about([](auto&, auto&, Manifest& manifest) { manifest.next_id = 9; }),
                  "the id 9");
}

}  // namespace
}  // namespace rangefold::testing
