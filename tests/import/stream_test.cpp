#include "tests/import/fixture.hpp"
#include "tests/import/reading.hpp"

namespace rangefold::testing {
namespace {

TEST_F(Import, RowsGoOutAndComeBackAsAnArrowStream) {
  // The last row changes the type of `n`, so that the stream has to be read a second time.
  build("k,t,n\n" + repeated("1,2020-01-01,\"1,000\"\n", 5000) + "2,2020-01-02,0.5\n", {.keys = {"k,t"}});
  const Snapshot source = index().read();
  ArrowArrayStream stream{};
  export_rows(source.query(source.box()), &stream);
  build_from(index_path_, {.stream = &stream}, {.keys = {"k"}, .values = {"n"}}, {},
             {.resources = {.memory_bytes = min_memory_bytes}, .force = true});
  EXPECT_EQ(stream.release, nullptr);
  EXPECT_EQ(columns(), "k:int t:time n:float");
  const Snapshot copy = index().read();
  EXPECT_EQ(std::get<double>(copy.summary(copy.box(), "n").sum), 5'000'000.5);
  EXPECT_TRUE(
      is_refused(ErrorCode::misuse, {"read already"}, [&] { insert_from(index(), {.stream = &stream}); }));
}

TEST_F(Import, AProgramsOwnArrowLibraryOpensTheFiles) {
  build("k\n1\n", {.keys = {"k"}});
  const Snapshot source = index().read();
  const InputOptions input{.open_arrow_file = [&](const ArrowFile& file, ArrowArrayStream* out) {
    EXPECT_EQ(file.format, ArrowFile::Format::parquet);
    export_rows(source.query(source.box()), out);
  }};
  insert("PAR1\x15", input);
  EXPECT_EQ(rows(), (Lines{"1", "1"}));
}

TEST(Messages, CarryOptionsAndNameNoFlag) {
  const Error error =
      Error(ErrorCode::bad_input, "pass " + mention("decimal", "comma") + " or " + mention_switch("skip_bad"))
          .within("t.csv: ");
  EXPECT_STREQ(error.what(), "t.csv: pass `decimal=comma` or `skip_bad=true`");
  EXPECT_EQ(error.cures(), (std::vector<Cure>{{"decimal", "comma"}, {"skip_bad", "true"}}));
  EXPECT_TRUE(Message(excerpt(mention("force"))).cures().empty()) << "users' text mentions nothing";
}

}  // namespace
}  // namespace rangefold::testing
