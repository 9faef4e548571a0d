#include "tests/import/fixture.hpp"

namespace rangefold::testing {
namespace {

TEST_F(Import, ColumnsAreChosenByNameOrNumberAndRenamed) {
  build("Name, LAT ,Date,3\nBern,47,2020-01-01,9\n",
        {.keys = {"lat:float,when=date:time"}, .values = {"3", "when_not=2"}});
  EXPECT_EQ(columns(), "Name:text when_not:float when:time 3:int");
  EXPECT_EQ(index().read().schema().columns()[2].source_name, "Date");
  build("a\t1\t2\n", {.keys = {"lat=2,c3"}, .values = {"lat"}});
  EXPECT_EQ(columns(), "c1:text lat:int c3:int");
}

TEST_F(Import, ANameMayHoldTheMarksOfTheGrammar) {
  const char* bytes = "\"a,b\",p=q,dc:time,x\n1,2,3,4\n";
  build(bytes, {.keys = {"a,b", "p=q:float"}, .values = {"dc:time"}});
  EXPECT_EQ(columns(), "a,b:int p=q:float dc:time:int x:text");
  build(bytes, {.keys = {"x,\"a,b\""}});
  EXPECT_EQ(columns(), "a,b:int p=q:text dc:time:text x:int");
}

TEST_F(Import, NamesThatWouldClashAreNumbered) {
  build("x,x,x_2,X,_id,lat,y\n1,2,3,4,5,6,7\n", {.keys = {"x,lat=y"}});
  EXPECT_EQ(columns(), "x:int x_3:text x_2:text X:text _id_2:text lat_2:text lat:int");
  insert("y,lat,_id,X,x_2,x,x\n7,6,5,4,3,1,2\n");
  insert("lat,lat_2,_id_2,X,x_2,x_3,x\n7,6,5,4,3,2,1\n");
  EXPECT_EQ(rows(), Lines(3, "1|2|3|4|5|6|7"));
  build("_id,x\n5,1\n", {.keys = {"x"}, .id = "_id"});
  EXPECT_EQ(columns(), "_id:int x:int");
}

TEST_F(Import, TheEndsOfABoxShareAType) {
  build("w,e,s,n\n170,-170.5,1,2\n", {.boxes = {"lon=w..e,lat=3..4"}, .wrap = {"LON"}});
  EXPECT_EQ(columns(), "w:float e:float s:int n:int");
  EXPECT_EQ(index().read().schema().dimensions()[0], (Dimension{"lon", 0, 1, Circle{}}));
}

TEST_F(Import, BadRolesAreBadUsage) {
  const std::pair<Roles, const char*> cases[] = {
      {{.keys = {"lattitude"}}, "did you mean 'latitude'"},
      {{.keys = {"4"}}, "from 1 to 3"},
      {{.keys = {"day:year"}}, "no type 'year'"},
      {{.keys = {"2,latitude"}}, "twice"},
      {{.keys = {"a=2,a=3"}}, "two columns"},
      {{.keys = {"2:int"}, .values = {"2:float"}}, "both int and float"},
      {{.boxes = {"2..3"}}, "NAME=COLUMN..COLUMN"},
      {{.keys = {"2"}, .wrap = {"hour"}}, "'hour'"},
      {{.keys = {"2"}, .wrap = {"latitude=5..1"}}, "START..END"}};
  for (const auto& [roles, words] : cases) {
    EXPECT_TRUE(
        build_fails(ErrorCode::invalid_argument, {words}, "name,latitude,day\nBern,47,2020-01-01\n", roles));
  }
}

TEST_F(Import, NewRolesLeaveTheOthersAndTypeTextFromItsRows) {
  build("x,y,w,t,f\n1,2,3,2020-01-01,1\n4,5,6,2020-01-02,1.5\n",
        {.keys = {"x,y"}, .values = {"w"}, .wrap = {"x"}});
  const auto rebuild = [&](const Roles& roles) {
    index().rebuild({.schema = schema_with_roles(index().read(), roles)});
  };

  rebuild({.keys = {"x:float,when=t,f"}});
  EXPECT_EQ(columns(), "x:float y:int w:int when:time f:float");
  EXPECT_EQ(rows(), (Lines{"1.0|2|3|2020-01-01T00:00:00Z|1.0", "4.0|5|6|2020-01-02T00:00:00Z|1.5"}));
  EXPECT_TRUE(index().read().schema().dimensions()[0].circle);
  EXPECT_EQ(index().read().schema().values().size(), 1);

  rebuild({.values = {"none"}, .boxes = {"span=y..w"}, .wrap = {"none"}});
  const Schema schema = index().read().schema();
  EXPECT_TRUE(schema.values().empty());
  EXPECT_EQ(schema.keys().size(), 5);
  EXPECT_TRUE(
      std::ranges::none_of(schema.dimensions(), [](const Dimension& one) { return one.circle.has_value(); }));
}

}  // namespace
}  // namespace rangefold::testing
