#include "tests/import/archives.hpp"
#include "tests/import/fixture.hpp"
#include "tests/import/packing.hpp"

namespace rangefold::testing {
namespace {

TEST_F(Import, EveryPackingGivesTheSameRowsFromAFileOrAPipe) {
  const std::string text = "x,note\n1,a\n2,b\n";
  const auto in_two = [&](int (*filter)(archive*)) {
    return filtered(text.substr(0, 9), filter) + filtered(text.substr(9), filter);
  };
  for (const std::string& packed :
       {in_two(archive_write_add_filter_bzip2), in_two(archive_write_add_filter_xz),
        zipped({{"t.csv", text}}), gzipped(zipped({{"inner.zip", zipped({{"t.csv.gz", gzipped(text)}})}}))}) {
    build(packed, {.keys = {"x"}});
    Pipe pipe;
    pipe.send(packed);
    pipe.finish();
    insert_from_files(index(), {pipe.path()});
    EXPECT_EQ(rows(), (Lines{"1|a", "2|b", "1|a", "2|b"}));
    EXPECT_TRUE(build_fails(ErrorCode::bad_input, {"t.csv", "cut off"}, packed.substr(0, packed.size() - 12),
                            {.keys = {"x"}}));
  }
}

TEST_F(Import, AFolderAndAZipAreReadInNameOrderWithColumnsFromTheirPaths) {
  const Files files = {{"year=2021/city=New%20York/a.csv", "x\n3\n"},
                       {"year=2020/city=__HIVE_DEFAULT_PARTITION__/b.jsonl", R"({"x": 2})"},
                       {"year=2020/city=Bern/a.csv", "x,YEAR\n1,1999\n"},
                       {"year=2021/city=Rome/headerless.csv", "4\n"},
                       {"README.txt", "About these files\n"},
                       {"_SUCCESS", "junk"},
                       {".cache/t.csv", "x\n9\n"},
                       {"empty.csv", ""}};
  for (const auto& [path, content] : files) {
    create_directories((scratch_ / "parts" / path).parent_path());
    file(content, "parts/" + path);
  }
  create_directory_symlink(scratch_ / "parts", scratch_ / "parts/again");
  for (const std::filesystem::path& source : {scratch_ / "parts", file(zipped(files), "parts.zip")}) {
    EXPECT_TRUE(mentions(build_all({source}, {.keys = {"x,year"}}).warnings, "README.txt"));
    EXPECT_EQ(columns(), "x:int YEAR:int city:text");
    EXPECT_EQ(rows(), (Lines{"1|1999|Bern", "2|2020|", "3|2021|New York", "4|2021|Rome"}));
  }
  create_directory(scratch_ / "bare");
  EXPECT_TRUE(is_refused(ErrorCode::bad_input, {"no table"},
                         [&] { build_all({scratch_ / "bare"}, {.keys = {"x"}}); }));
}

TEST_F(Import, AnIndexWithinItsFolderIsNoInput) {
  file("x\n1\n");
  for (int turn = 0; turn < 2; ++turn) build_all({scratch_.path()}, {.keys = {"x"}});
  EXPECT_EQ(rows(), Lines{"1"});
}

TEST_F(Import, AFaultInAZipNamesItsMember) {
  EXPECT_TRUE(build_fails(ErrorCode::bad_input, {"t.csv/b.csv, line 2"},
                          zipped({{"a.csv", "x\n1\n"}, {"b.csv", "x\n1o\n"}}), {.keys = {"x:int"}}));
  EXPECT_TRUE(build_fails(ErrorCode::bad_input, {"OpenDocument"},
                          zipped({{"mimetype", "a"}, {"content.xml", "b"}}), {.keys = {"x"}}));
}

TEST_F(Import, ArchivesPastTheLimitsAreRefusedBeforeTheyAreUnpacked) {
  std::string nested = "x\n1\n";
  for (int layer = 0; layer < 4; ++layer) nested = zipped({{"inner", nested}});
  EXPECT_TRUE(build_fails(ErrorCode::bad_input, {"limit of 3"}, nested, {.keys = {"x"}}));

  // The size that the archive states, first far too large and then too small.
  std::string forged = zipped({{"t.csv", "x\n1\n2\n"}});
  const auto forge = [&](std::string_view size) {
    for (const std::size_t field : {std::size_t{22}, forged.find("PK\x01\x02") + 24})
      forged.replace(field, 4, size);
  };
  forge("\xFF\xFF\xFF\x7F");
  EXPECT_TRUE(build_fails(ErrorCode::bad_input, {"unpacks to more than the limit"}, forged, {.keys = {"x"}}));
  forge({"\x04\0\0\0", 4});
  EXPECT_TRUE(build_fails(ErrorCode::bad_input, {"t.csv"}, forged, {.keys = {"x"}}));
  EXPECT_FALSE(std::filesystem::exists(index_path_));
}

TEST_F(Import, ARoleMayNameAColumnThatOnlyLaterFilesOrRowsHave) {
  const auto first = file("x,Café\n1,a\n");
  const auto second = file("X,toll,CAFE\u0301\n2,7,b\n", "2.csv");
  build_all({first, second}, {.keys = {"x"}, .values = {"toll"}});
  EXPECT_EQ(rows(), (Lines{"1|a|", "2|b|7"}));
  EXPECT_TRUE(is_refused(ErrorCode::bad_input, {"t.csv", "lacks the column 'toll'"},
                         [&] { build_all({first, second}, {.keys = {"toll"}}); }));
  EXPECT_TRUE(is_refused(ErrorCode::invalid_argument, {"did you mean 'toll'"},
                         [&] { build_all({first, second}, {.keys = {"x"}, .values = {"tol"}}); }));

  std::string sparse;
  for (int row = 0; row < 300; ++row) sparse += "{\"x\": 1}\n";
  build(sparse + R"({"x": 2, "toll": 0.5})", {.keys = {"x"}, .values = {"toll"}});
  EXPECT_EQ(rows().back(), "2|0.5");
}

TEST_F(Import, OnlyTheNamedOtherColumnsAreKept) {
  build_all({file("a,x,b\n1,2,3\n"), file("x,c,d\n4,5,6\n", "2.csv")},
            {.keys = {"x"}, .others = Lines{"b,d"}});
  EXPECT_EQ(columns(), "x:int b:text d:text");
  EXPECT_EQ(rows(), (Lines{"2|3|", "4||6"}));
}

}  // namespace
}  // namespace rangefold::testing
