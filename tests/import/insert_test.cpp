#include "rangefold/line_reader.hpp"
#include "tests/import/fixture.hpp"

namespace rangefold::testing {
namespace {

TEST_F(Import, InsertedColumnsAreMatchedByNameOrPosition) {
  build("Latitude,w,note\n1.5,2,a\n", {.keys = {"lat=Latitude"}, .values = {"w"}});
  insert("NOTE;latitude;W\nb;2,5;3\n");
  insert("3.5,4,c\n");
  insert(R"({"lat":4.5,"w":null,"note":"d"})");
  EXPECT_TRUE(mentions(insert("lat\n5.5\n").warnings, "'w', 'note'"));
  EXPECT_EQ(rows(), (Lines{"1.5|2|a", "2.5|3|b", "3.5|4|c", "4.5||d", "5.5||"}));
}

TEST_F(Import, AnInsertThatDoesNotFitChangesNothing) {
  build("n,x\n1,2\n", {.keys = {"x"}, .id = "n"});
  const auto fails = [&](ErrorCode code, std::initializer_list<std::string_view> words, const char* bytes) {
    return is_refused(code, words, [&] { insert(bytes); });
  };
  EXPECT_TRUE(fails(ErrorCode::bad_input, {"'colour'", "`drop_extra"}, "n,x,colour\n2,3,red\n"));
  EXPECT_TRUE(fails(ErrorCode::bad_input, {"more.csv", "'x'"}, "n,y\n2,3\n"));
  EXPECT_TRUE(fails(ErrorCode::bad_input, {"line 3", "'3.5'", "rebuild", "x:float"}, "n,x\n2,3.0\n3,3.5\n"));
  EXPECT_TRUE(fails(ErrorCode::duplicate_id, {"line 3", "`replace"}, "n,x\n2,3\n1,4\n"));
  EXPECT_EQ(rows(), Lines{"1|2"});
  insert("x,colour,_id\n9,red,1,extra\n8,blue,2\n", {.drop_extra = true}, {.replace = true});
  EXPECT_EQ(rows(), (Lines{"1|9", "2|8"}));
}

TEST_F(Import, WithoutAnIdColumnRowsAreReplacedByTheirNumbers) {
  build("x\n10\n20\n", {.keys = {"x"}});
  EXPECT_TRUE(
      is_refused(ErrorCode::invalid_argument, {"_id"}, [&] { insert("x\n1\n", {}, {.replace = true}); }));
  EXPECT_TRUE(mentions(insert("_id,x\n2,21\n,30\n77,40\n", {}, {.replace = true}).warnings, "line 4"));
  EXPECT_TRUE(mentions(insert("_id,x\n1,50\n").warnings, "new ids"));
  EXPECT_EQ(rows(), (Lines{"10", "21", "30", "40", "50"}));
}

TEST_F(Import, OtherColumnsAreParsedIfTheIndexTypesThem) {
  Builder(index_path_,
          Schema().key<double>("x").column<std::int64_t>("n").column<bool>("ok").column<Time>("t"))
      .finish();
  insert("x,n,ok,t\n1,007,TRUE,31.12.2020\n2,,,\n");
  EXPECT_EQ(rows(), (Lines{"1.0|7|true|2020-12-31T00:00:00Z", "2.0|||"}));
  EXPECT_TRUE(is_refused(ErrorCode::bad_input, {"'ok'", "'maybe'"}, [&] { insert("x,ok\n1,maybe\n"); }));
}

TEST_F(Import, CommitsBeforeABadRowAreKept) {
  build("x\n0\n", {.keys = {"x"}});
  std::vector<std::uint64_t> totals;
  const InsertOptions options{.commit_every = 2,
                              .committed = [&](std::uint64_t total) { totals.push_back(total); }};
  EXPECT_TRUE(is_refused(ErrorCode::bad_input, {"line 8"},
                         [&] { insert("x\n1\nNA\n2\n3\n4\n5\n6o\n", {}, options); }));
  insert("x\n7\n8\n9\n", {}, options);
  EXPECT_EQ(totals, (std::vector<std::uint64_t>{2, 4, 2, 3}));
  EXPECT_EQ(rows(), (Lines{"0", "1", "2", "3", "4", "7", "8", "9"}));
}

TEST_F(Import, APipeIsCommittedAsItComesAndLocksNothingWhileItIsSilent) {
  build("t\n2020-01-01\n", {.keys = {"t"}});
  Pipe pipe;
  // Each piece is sent only when the reader has run dry, after it is noted how many rows are committed by
  // then.
  const Lines pieces = {"t\r", "\n2020-01-02\r\n2020-01-03\r", "\n01/02/2020\n02/03/2020\n", "13/04/2020\n"};
  std::vector<std::uint64_t> sizes;
  std::uint64_t bytes_seen = 0;
  const ProgressCallback feed = [&](const Progress& progress) {
    if (progress.stage == waiting_stage) ADD_FAILURE() << "the index is locked";
    if (progress.stage != "scanning" || std::exchange(bytes_seen, progress.done) != progress.done)
      return true;
    if (sizes.size() > pieces.size()) return true;
    index().write().rollback();
    sizes.push_back(index().read().size());
    sizes.size() <= pieces.size() ? pipe.send(pieces[sizes.size() - 1]) : pipe.finish();
    return true;
  };
  insert_from_files(index(), {pipe.path()}, {}, {.commit_every = 2, .resources = {.progress = feed}});
  // The doubtful dates wait for the one that settles them.
  EXPECT_EQ(sizes, (std::vector<std::uint64_t>{1, 1, 3, 3, 5}));
  EXPECT_EQ(rows()[3], "2020-02-01T00:00:00Z");
  EXPECT_EQ(rows().size(), 6);
}

TEST_F(Import, LinesAreReadInAnyEncodingAndWithAnyEnds) {
  using namespace std::string_view_literals;
  LineReader lines(file("\xFF\xFE\xE4\0>\0001\0\r\0\r\0#\0\r\0\n\0 \0*\0"sv));
  EXPECT_EQ(lines.next(), "ä>1");
  EXPECT_EQ(lines.next(), "*");
  EXPECT_TRUE(lines.place().ends_with("t.csv, line 4"));
  EXPECT_EQ(lines.next(), std::nullopt);
  EXPECT_EQ(LineReader(file("")).next(), std::nullopt);
}

TEST_F(Import, IdsMayHaveAHeaderAndQuotesButNothingElse) {
  LineReader ids(file("\uFEFF_id\r\n\"7\"\r\n -9223372036854775808 \r\n8;\r\n9,10\r\n"));
  EXPECT_EQ(ids.next_id(), 7);
  EXPECT_EQ(ids.next_id(), std::numeric_limits<RowId>::min());
  EXPECT_EQ(ids.next_id(), 8);
  EXPECT_TRUE(is_refused(ErrorCode::bad_input, {"line 5", "'9,10'"}, [&] { return ids.next_id(); }));
  EXPECT_TRUE(
      is_refused(ErrorCode::bad_input, {"line 1"}, [&] { return LineReader(file("4o4\n")).next_id(); }));
}

}  // namespace
}  // namespace rangefold::testing
