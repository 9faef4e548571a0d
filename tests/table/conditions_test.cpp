#include <functional>
#include <limits>

#include "tests/support/oracle.hpp"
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

TEST(Conditions, CompareExactlyWhateverTheTypesOfKeyAndBound) {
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

}  // namespace
}  // namespace rangefold::testing
