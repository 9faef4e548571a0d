#include <functional>
#include <limits>
#include <set>

#include "tests/support/oracle.hpp"
#include "tests/support/refusal.hpp"
#include "tests/support/scratch.hpp"

namespace rangefold::testing {
namespace {

using Limits = std::numeric_limits<std::int64_t>;

template <class Key>
void expect_exact_comparisons(const std::vector<Key>& keys, const std::vector<long double>& bounds) {
  const Scratch folder(memory_folder());
  Builder builder(folder / "t.rf", Schema().key<Key>("x").template key<Key>("y"), {{.node_size = 4}});
  for (const Key key : keys) builder.add({key, key});
  const Snapshot now = builder.finish().read();
  now.check();
  for (const long double bound : bounds) {
    SCOPED_TRACE(bound);
    const std::uint64_t below = std::ranges::count_if(keys, [&](Key key) { return key < bound; });
    const std::uint64_t above = std::ranges::count_if(keys, [&](Key key) { return key > bound; });
    for (const Plan plan : {Plan::rows, Plan::tree}) {
      EXPECT_EQ(now.count(now.box().below("x", bound), {plan}), below);
      EXPECT_EQ(now.count(now.box().above("y", bound), {plan}), above);
      EXPECT_EQ(now.count(now.box().at_least("y", bound), {plan}), keys.size() - below);
      EXPECT_EQ(now.count(now.box().at_most("x", bound), {plan}), keys.size() - above);
      EXPECT_EQ(now.count(now.box().equal("x", bound), {plan}), keys.size() - below - above);
    }
  }
}

// GCC warns of constants that a narrow long double lacks.
#if __LDBL_MANT_DIG__ >= 64
TEST(Conditions, CompareExactlyWithLongDoubles) {
  const std::vector<long double> bounds{-HUGE_VALL, -1e4000L,       -0x1p63L - 1, -0x1p63L,    -2.5,    -0.5,
                                        -0.0,       1e-4000L,       0.1,          0.1L,        2,       2.5,
                                        0x1p53L,    0x1p53L + 0.5L, 0x1p53L + 1,  0x1p63L - 1, 0x1p63L, 1e30,
                                        1e4000L,    HUGE_VALL};
  expect_exact_comparisons<std::int64_t>({Limits::min(), Limits::min() + 1, -3, -2, -1, 0, 2, 3,
                                          std::int64_t{1} << 53, (std::int64_t{1} << 53) + 1, Limits::max()},
                                         bounds);
  expect_exact_comparisons<double>(
      {-HUGE_VAL, -0x1p63, -5e-324, -0.0, 0.0, 5e-324, 0.1, 2.5, 0x1p53, 0x1p53 + 2, 1.7e308, HUGE_VAL},
      bounds);
}
#endif

TEST(Conditions, TellNeighbouringIntegersApartWhereDoublesDoNot) {
  const Scratch folder(memory_folder());
  Builder builder(folder / "t.rf", Schema().key<std::int64_t>("x").key<Time>("t").key<double>("f"));
  constexpr std::int64_t top = Limits::max();
  for (std::int64_t below = 0; below < 10; ++below)
    builder.add({top - below, Time(std::chrono::microseconds(-top + below)), 0x1p63});
  const Snapshot now = builder.finish().read();
  EXPECT_EQ(now.count(now.box().between("x", top - 6, top - 2)), 5U);
  EXPECT_EQ(now.count(now.box().below("x", 0x1p63)), 10U);
  EXPECT_EQ(now.count(now.box().one_of("x", {top, top - 3, std::uint64_t{top} + 1})), 2U);
  EXPECT_EQ(now.count(now.box().where("x>9223372036854775804.5")), 3U);
  EXPECT_EQ(now.count(now.box().below("t", Time(std::chrono::microseconds(-top + 4)))), 4U);
  EXPECT_EQ(now.count(now.box().above("f", top)), 10U);
  EXPECT_EQ(failure_of([&] { now.box().between("x", top, top - 1); }), ErrorCode::invalid_argument);
}

TEST(Conditions, RefuseWhatMakesNoSense) {
  const Scratch folder(memory_folder());
  const Snapshot now = Builder(folder / "t.rf", Schema().key<double>("x").key<Time>("t")).finish().read();
  const Snapshot other = Builder(folder / "u.rf", Schema().key<double>("x")).finish().read();
  const std::vector<std::function<void()>> mistakes{[&] { now.box().between("x", 2, 1); },
                                                    [&] { now.box().below("x", std::nan("")); },
                                                    [&] { now.box().below("height", 1); },
                                                    [&] { now.box().below("t", 1); },
                                                    [&] { now.box().below("x", Time()); },
                                                    [&] { static_cast<void>(now.count(other.box())); },
                                                    [&] { static_cast<void>(now.summary(now.box(), "x")); }};
  for (const auto& mistake : mistakes) EXPECT_EQ(failure_of(mistake), ErrorCode::invalid_argument);
  EXPECT_EQ(now.count(now.box().above(" X ", 2).below("x", 1).at_most("t", std::chrono::sys_days())), 0U);
}

TEST(Conditions, OnAColumnThatIsNoKeySayHowToMakeItOne) {
  Schema schema = Schema().key<double>("x").interval<double>("lon", "w", "e").key<double>("a,b");
  Box box(std::make_shared<const Schema>(schema.value<double>("pop").column<std::string>("n:1")));
  EXPECT_TRUE(is_refused(ErrorCode::invalid_argument,
                         {"'pop' is a value, and not a key", "a rebuild with `keys=x,\"a,b\",pop`"},
                         [&] { box.where("POP>1"); }));
  EXPECT_TRUE(is_refused(ErrorCode::invalid_argument, {"'n:1' is not a key", "keys=x,\"a,b\",\"n:1\"`"},
                         [&] { box.equal("n:1", 1); }));
  EXPECT_TRUE(is_refused(ErrorCode::invalid_argument, {"no key 'height'"}, [&] { box.equal("height", 1); }));
}

TEST(Conditions, ASlotTakesNewEndsAsBetweenWould) {
  const Scratch folder(memory_folder());
  Builder builder(folder / "t.rf", Schema().key<double>("x").key<double>("y"));
  for (const double key : {1, 2, 3, 4}) builder.add({key, key});
  const Snapshot now = builder.finish().read();
  Box model = now.box().below("y", 4);
  const Box::Slot x = model.add_slot("x");
  Box box = model;
  EXPECT_EQ(now.count(box.set(x, 2, 9)), 2U);
  EXPECT_EQ(now.count(box.set(x, 1, 1)), 1U);
  EXPECT_EQ(now.count(model), 3U);
  EXPECT_TRUE(is_refused(ErrorCode::invalid_argument, {"'x'", "above its end"}, [&] { box.set(x, 2, 1); }));
  EXPECT_EQ(failure_of([&] { box.set(x, Time(), Time()); }), ErrorCode::invalid_argument);
  EXPECT_EQ(failure_of([&] { box.clear().set(x, 1, 2); }), ErrorCode::misuse);
}

TEST(Conditions, PlaceAPartByItsExtentsAsItsRowsWould) {
  const Scratch folder(memory_folder());
  Schema schema = Schema().key<std::int64_t>("x").interval<std::int64_t>("s", "a", "b");
  Builder builder(folder / "t.rf", schema.wrap("x", {0, 9}));
  builder.add({3, 2, 5});
  builder.add({5, 4, 7});
  const Snapshot now = builder.finish().read();
  const std::vector<std::vector<Extent>> parts{now.info().bounds, std::vector<Extent>(3)};
  Random random(1);
  std::set<Placement> seen;
  for (int tried = 0; tried < 300; ++tried) {
    Box box = now.box().between("x", pick(random, 0, 9), pick(random, 0, 9));
    const std::int64_t low = pick(random, 0, 9);
    box.between("s", low, pick(random, low, 9)).relation(Relation(pick(random, 0, 3)));
    const std::vector<Placement> placements = place({&box, 1}, parts);
    seen.insert(placements[0]);
    EXPECT_TRUE(placements[0] == Placement::crossing ||
                now.count(box) == (placements[0] == Placement::inside ? 2 : 0));
    EXPECT_EQ(placements[1], Placement::outside);
  }
  EXPECT_EQ(seen.size(), 3U);
}

}  // namespace
}  // namespace rangefold::testing
