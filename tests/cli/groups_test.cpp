#include "tests/cli/fixture.hpp"

namespace rangefold::testing {
namespace {

class SalesCommand : public Command {
 protected:
  void SetUp() override {
    write("sales.csv",
          "code,shop,t,n,w\n"
          "#1,Nord,2024-10-27T00:30Z,1,9223372036854775807\n"
          "b 2,Nord,2024-10-27T01:30Z,,9223372036854775807\n"
          "c,=E = mc2\x1b,2024-10-27T01:45Z,3,-5\n"
          "d,,2024-10-27T23:30Z,4,\n");
    output_of("rangefold build s.rf sales.csv --keys shop,t,n --values w --id code --keep-missing");
  }
};

TEST_F(SalesCommand, GroupsPrintInEveryFormat) {
  EXPECT_EQ(output_of("rangefold group s.rf --by shop --only sum,max"),
            "shop,count,w_sum,w_max\n=E = "
            "mc2\x1b,1,-5,-5\nNord,2,18446744073709551614,9223372036854775807\n,1,0,\n");
  EXPECT_EQ(output_of("rangefold group s.rf --by shop --only sum --sort w_sum -n 2 --format jsonl"),
            "{\"shop\":\"Nord\",\"count\":2,\"w_sum\":18446744073709551614}\n{\"shop\":null,\"count\":1,\"w_"
            "sum\":0}\n");
  EXPECT_THAT(output_of("rangefold group s.rf --by shop --format excel"), HasSubstr("\"'=E = mc2"));
  EXPECT_THAT(output_of("rangefold group s.rf --by shop --only count", Attach::terminal),
              AllOf(HasSubstr("mc2\\x1b      1  ████████  "), HasSubstr("2  ████████████████  ")));
  EXPECT_THAT(output_of("rangefold group s.rf --by shop --format table"), Not(HasSubstr("█")));
}

TEST_F(SalesCommand, AZoneRulesConditionsBinsAndLabels) {
  EXPECT_EQ(output_of("rangefold group s.rf --by t:hour t=2024-10-27 --zone Europe/Berlin --only count"),
            "t,count,w_count\n2024-10-27T02:00:00+02:00,1,1\n2024-10-27T02:00:00+01:00,2,2\n");
  EXPECT_EQ(output_of("echo t=2024-10-28 | rangefold count s.rf --batch - --zone Europe/Berlin"), "1\n");
  EXPECT_EQ(output_of("rangefold ecdf s.rf --at t=2024-10-27 --zone Europe/Berlin"), "0.75\n");
  EXPECT_EQ(output_of("rangefold delete s.rf t=2024-10-28 --zone Europe/Berlin"), "1\n");
  output_of("rangefold check s.rf");
  expect_failure("rangefold count s.rf --zone Mars/Olympus", 2, "Mars");
}

TEST_F(SalesCommand, ABatchOfGroupsNumbersItsBoxesUpToABadLine) {
  write("boxes.txt", "shop=none\n\nn=null,1\nn=\n");
  const Outcome outcome = run("rangefold group s.rf --by n --only count --batch boxes.txt");
  EXPECT_EQ(outcome.out, "_box,n,count,w_count\n2,1,1,1\n2,,1,1\n");
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err, HasSubstr("line 4"));
}

TEST_F(SalesCommand, TextIsTakenAsWrittenAndHintedAt) {
  EXPECT_EQ(output_of("rangefold count s.rf 'shop^==E = mc'"), "1\n");
  EXPECT_EQ(output_of("rangefold count s.rf 'shop=Nord,=E = mc2\x1b'"), "3\n");
  EXPECT_EQ(output_of("rangefold count s.rf 'shop=Nord n>0'"), "1\n");
  expect_failure("rangefold delete s.rf 'shop!=Nord nn>0'", 2, "no key 'nn'");
  expect_failure("rangefold count s.rf 'shop=Nord w>0'", 2, "`rangefold rebuild s.rf --keys shop,t,n,w`");
  expect_failure("rangefold count s.rf shop=nord", 0, "some have 'Nord'");
  expect_failure("rangefold nearest s.rf --to shop=Nord", 2, "'shop' is text");
  EXPECT_THAT(output_of("rangefold info s.rf"), HasSubstr("'=E = mc2\\x1b' .. 'Nord', missing in 1 row"));
}

TEST_F(SalesCommand, EveryFilledLineIsATextId) {
  EXPECT_EQ(output_of("rangefold query s.rf --id 'b 2' --columns _id,shop,n"), "_id,shop,n\nb 2,Nord,\n");
  write("ids.txt", "#1\r\n\nb 2\n c\nunknown\n");
  EXPECT_EQ(output_of("rangefold delete s.rf --ids ids.txt"), "2\n");
  output_of("rangefold check s.rf");
}

TEST_F(SalesCommand, AGridAddsAValueAndDrawsItsMean) {
  EXPECT_EQ(output_of("rangefold grid s.rf --bins n:2 n=2..6 --value w"),
            "n_from,n_to,w_sum,w_mean,count\n2,4,-5,-5.0,1\n4,6,0,,1\n");
  EXPECT_THAT(output_of("rangefold grid s.rf --bins n:4 --value w --format map"),
              HasSubstr("mean w  .. -5  ++ 4.612e+18  @@ 9.223e+18"));
}

}  // namespace
}  // namespace rangefold::testing
