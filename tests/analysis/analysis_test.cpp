#include <numbers>
#include <numeric>
#include <set>

#include "tests/support/effort.hpp"
#include "tests/support/merges.hpp"
#include "tests/support/oracle.hpp"
#include "tests/support/refusal.hpp"
#include "tests/support/scratch.hpp"

namespace rangefold::testing {
namespace {

/// An index of two runs, gone rows and some newest rows, under each split rule, with a list of boxes on it.
class Analysis : public ::testing::TestWithParam<Cluster> {
 protected:
  Analysis() {
    for (const int added : {40, 2}) {
      Transaction transaction = index_.write(deferring);
      for (int done = 0; done < added; ++done) {
        const PlainRow row = random_row(random_, 3);
        oracle_.rows[transaction.insert(row.cells())] = row;
      }
      // The rows at the ends of a key and of a value go too, whose bounds then linger in the trees.
      const auto least_by = [&](auto of) {
        return std::ranges::min_element(oracle_.rows, {}, [&](const auto& row) { return of(row.second); })
            ->first;
      };
      std::vector<RowId> doomed{least_by([](const PlainRow& row) { return row.keys[0]; }),
                                least_by([](const PlainRow& row) { return -row.keys[1]; }),
                                least_by([](const PlainRow& row) { return ~row.w; })};
      while (std::ssize(doomed) < added) doomed.push_back(oracle_.any_id(random_));
      for (const RowId id : doomed) EXPECT_EQ(transaction.erase(id), oracle_.rows.erase(id) == 1);
      transaction.commit();
    }
    EXPECT_GT(bytes_of(index_.read(), "deleted rows"), 0U);
    index_.read().check();
  }

  template <class Test>
  void for_random_boxes(Test&& test) {
    const Snapshot now = index_.read();
    for (int tried = 0; tried < 25; ++tried) {
      const PlainBox box = tried == 0 ? PlainBox() : oracle_.random_box(random_);
      test(now, box.in(now.box()), oracle_.matching(box));
    }
  }

  Scratch folder_{memory_folder()};
  Random random_{1};
  Oracle oracle_ = Oracle::of_random_rows(random_, 3, 700);
  Index index_ =
      oracle_.build(folder_ / "t.rf", {{.cluster = GetParam(), .trees = {{{"k0", "k1"}}}, .node_size = 8}});
};

using Matches = std::map<RowId, PlainRow>;

TEST_P(Analysis, TopGivesTheBestRowsInOrder) {
  for_random_boxes([](const Snapshot& now, const Box& box, const Matches& matches) {
    for (const Order order : {Order::largest, Order::smallest}) {
      std::vector<double> expected;
      for (const auto& [id, row] : matches) {
        if (row.f) expected.push_back(*row.f);
      }
      std::ranges::sort(expected,
                        [&](double a, double b) { return order == Order::largest ? a > b : a < b; });
      while (expected.size() > 12) expected.pop_back();
      std::vector<double> found;
      for (const RowView row : now.top(box, "f", 12, order)) {
        EXPECT_TRUE(PlainRow::of(row, 3) == matches.at(row.id()));
        found.push_back(row.get<double>("f"));
      }
      EXPECT_EQ(found, expected);
    }
  });
}

TEST_P(Analysis, QuantileAndEcdfAreThoseOfTheSortedKeys) {
  for_random_boxes([](const Snapshot& now, const Box& box, const Matches& matches) {
    std::vector<double> keys;
    for (const auto& [id, row] : matches) keys.push_back(row.keys[0]);
    std::ranges::sort(keys);
    for (const std::size_t percent : {0, 7, 50, 99, 100}) {
      const std::size_t rank = std::max<std::size_t>(1, (percent * keys.size() + 99) / 100);
      EXPECT_TRUE(now.quantile(box, "k0", percent / 100.0) == (keys.empty() ? Cell() : Cell(keys[rank - 1])));
    }
    const double below = std::ranges::count_if(
        matches, [](const auto& row) { return row.second.keys[0] <= 0 && row.second.keys[1] <= 2.5; });
    EXPECT_EQ(now.ecdf(box, {{"k0", 0}, {"k1", 2.5}}),
              keys.empty() ? std::nullopt : std::optional(below / keys.size()));
  });
}

TEST_P(Analysis, MaximaAreTheRowsThatNoneDominates) {
  for_random_boxes([](const Snapshot& now, const Box& box, const Matches& matches) {
    for (const std::ptrdiff_t keys : {1, 2, 3}) {
      std::multiset<RowId> expected;
      for (const auto& [id, row] : matches) {
        const auto dominates = [&, &own = row.keys](const auto& other) {
          return std::equal(own.begin(), own.begin() + keys, other.second.keys.begin(), std::less_equal()) &&
                 !std::equal(own.begin(), own.begin() + keys, other.second.keys.begin());
        };
        if (std::ranges::none_of(matches, dominates)) expected.insert(id);
      }
      std::vector<std::string> names{"k0", "k1"};
      names.resize(keys % 3);
      std::multiset<RowId> found;
      for (const RowView row : now.maxima(box, names)) found.insert(row.id());
      EXPECT_EQ(found, expected);
    }
  });
}

TEST_P(Analysis, NearestGivesTheClosestRowsWithinTheRadius) {
  for_random_boxes([&](const Snapshot& now, const Box& box, const Matches& matches) {
    const auto x = static_cast<double>(pick(random_, -20'000, 20'000));
    const double radius = pick(random_, 0, 1) == 0 ? HUGE_VAL : 9000.5;
    std::vector<double> expected;
    for (const auto& [id, row] : matches) expected.push_back(std::hypot(row.keys[0] - x, row.keys[1] - 2.5));
    std::erase_if(expected, [&](double distance) { return distance > radius; });
    std::ranges::sort(expected);
    while (expected.size() > 9) expected.pop_back();
    std::size_t rank = 0;
    for (const RowView row : now.nearest(box, {{{"k0", x}, {"k1", 2.5}}, 9, radius})) {
      EXPECT_DOUBLE_EQ(row.distance(), expected.at(rank++));
      EXPECT_DOUBLE_EQ(row.distance(),
                       std::hypot(matches.at(row.id()).keys[0] - x, matches.at(row.id()).keys[1] - 2.5));
    }
    EXPECT_EQ(rank, expected.size());
  });
}

TEST_P(Analysis, AGridPutsEachRowInTheCellThatItsEdgesSay) {
  for_random_boxes([&](const Snapshot& now, const Box& box, const Matches& matches) {
    const std::size_t columns = pick(random_, 1, 40);
    const Grid grid = now.grid(box, {{"k2", 3}, {"k1", columns}});
    const auto cell_of = [&](std::size_t axis, double key) {
      const std::vector<long double>& edges = grid.axes[axis].edges;
      EXPECT_TRUE(edges.front() <= key && key <= edges.back());
      return std::upper_bound(edges.begin() + 1, edges.end() - 1, key) - edges.begin() - 1;
    };
    std::vector<std::uint64_t> expected(3 * columns);
    for (const auto& [id, row] : matches)
      ++expected[cell_of(0, row.keys[2]) * columns + cell_of(1, row.keys[1])];
    EXPECT_EQ(grid.counts, expected);
  });
}

INSTANTIATE_TEST_SUITE_P(EveryRule, Analysis,
                         ::testing::Values(Cluster::kd, Cluster::trie, Cluster::quad, Cluster::cells,
                                           Cluster::sorted, Cluster::none));

TEST(Nearest, OnTheGlobeLooksAcrossTheAntimeridianAndThePoles) {
  const Scratch folder(memory_folder());
  Random random(1);
  using Place = std::array<double, 2>;
  const auto random_place = [&] {
    return Place{pick(random, -9000, 9000) / 100.0, pick(random, -18000, 18000) / 100.0};
  };
  const auto kilometres = [](Place a, Place b) {
    const double turn = std::numbers::pi / 180;
    return 6371.0088 *
           std::acos(std::sin(a[0] * turn) * std::sin(b[0] * turn) +
                     std::cos(a[0] * turn) * std::cos(b[0] * turn) * std::cos((a[1] - b[1]) * turn));
  };
  Builder builder(folder / "t.rf", Schema().key<double>("lat").key<double>("lon"), {{.node_size = 8}});
  std::vector<Place> places(1500);
  for (Place& place : places) {
    place = random_place();
    builder.add({place[0], place[1]});
  }
  const Snapshot now = builder.finish().read();
  std::vector<Place> centres{{90, 0}, {-89.5, 45}, {0, 180}, {10, -179.9}, {-20, 359}};
  while (centres.size() < 60) centres.push_back(random_place());
  for (const Place centre : centres) {
    std::vector<double> expected;
    std::ranges::transform(places, std::back_inserter(expected),
                           [&](Place place) { return kilometres(centre, place); });
    std::ranges::sort(expected);
    std::size_t rank = 0;
    const std::uint64_t count = centre[0] > 70 ? 1400 : 15;
    for (const RowView row :
         now.nearest(now.box(), {{{"lat", centre[0]}, {"lon", centre[1]}}, count, HUGE_VAL, true})) {
      ASSERT_NEAR(row.distance(), expected[rank++], 1e-3);
    }
    ASSERT_EQ(rank, count);
  }
}

TEST(Nearest, OnTheGlobeFollowsNamesThatSayWhichKeyIsWhich) {
  const Scratch folder(memory_folder());
  // Of 80 N 20 E and 77 N 10 E, the first is nearer to 80 N 10 E, but not with the keys mixed up.
  const auto nearest_id = [&](const std::string& north, const std::string& east, double latitude = 80) {
    Builder builder(folder / "t.rf", Schema().key<double>(north).key<double>(east), {.force = true});
    builder.add({80.0, 20.0});
    builder.add({77.0, 10.0});
    const Snapshot now = builder.finish().read();
    return now.nearest(now.box(), {{{east, 10}, {north, latitude}}, 1, {}, true}).next_batch()->ids[0];
  };
  EXPECT_EQ(nearest_id("lat", "lon"), 1);
  EXPECT_EQ(nearest_id("Pickup_Latitude", "x"), 1);
  EXPECT_EQ(nearest_id("y", "startLng2"), 1);
  EXPECT_EQ(nearest_id("LAT", "LONG"), 1);
  EXPECT_EQ(nearest_id("plate", "along"), 2);
  EXPECT_EQ(nearest_id("lat_lon_2", "lat_lon_1"), 2);
  EXPECT_TRUE(is_refused(ErrorCode::invalid_argument, {"latitude lies from -90 to 90", "'lat' is 100"},
                         [&] { return nearest_id("lat", "lon", 100); }));
}

TEST(Nearest, GoesRoundACircleTheShorterWay) {
  const Scratch folder(memory_folder());
  Random random(1);
  Builder builder(
      folder / "t.rf",
      Schema().key<double>("lon").key<int>("hour").wrap("lon").wrap("hour", {0, 24}).keep_missing(),
      {{.node_size = 8}});
  std::vector<std::pair<double, std::int64_t>> rows(2000);
  for (auto& [lon, hour] : rows) {
    lon = pick(random, -1440, 1440) / 8.0;
    hour = pick(random, 0, 24);
    builder.add({lon, hour});
    if (hour % 6 == 0) builder.add({hour == 0 ? Cell() : Cell(lon), hour == 0 ? Cell(hour) : Cell()});
  }
  const Snapshot now = builder.finish().read();
  for (const double lon : {-180.0, -179.5, 0.0, 178.25, 180.0, 181.0, -900.5}) {
    for (const double hour : {0.0, 0.5, 12.0, 23.0, 49.0}) {
      std::vector<double> expected;
      std::ranges::transform(rows, std::back_inserter(expected), [&](const auto& row) {
        return std::hypot(std::remainder(row.first - lon, 360), std::remainder(row.second - hour, 24));
      });
      std::ranges::sort(expected);
      ReadCost cost;
      std::size_t rank = 0;
      for (const RowView row :
           now.nearest(now.box(), {{{"lon", lon}, {"hour", hour}}, 20}, {.read = {.cost = &cost}}))
        ASSERT_DOUBLE_EQ(row.distance(), expected[rank++]) << lon << ' ' << hour;
      EXPECT_EQ(rank, 20U);
      EXPECT_LT(cost.pages_read, rows.size() / 8);
    }
  }
}

TEST(Maxima, ReadAFewPagesARowWhereTheLayoutDoesNotHelp) {
  const Scratch folder(memory_folder());
  // Each row on the falling line has one just below it. They fill the contenders more than once.
  const std::int64_t pairs = is_sanitized ? 10'000 : 110'000;
  std::vector<std::int64_t> xs(2 * pairs);
  std::iota(xs.begin(), xs.end(), 0);
  std::ranges::shuffle(xs, Random(1));
  std::vector<std::int64_t> ys;
  std::ranges::transform(xs, std::back_inserter(ys), [](std::int64_t x) { return -(x / 2); });
  Builder builder(folder / "t.rf", Schema().key<std::int64_t>("x").key<std::int64_t>("y"),
                  {{.cluster = Cluster::none, .trees = std::vector<std::vector<std::string>>()}});
  builder.add_columns({{{xs}, {ys}}});
  const Snapshot now = builder.finish().read();

  ReadCost cost;
  std::set<std::int64_t> found;
  for (const RowView row : now.maxima(now.box(), {}, {.read = {.cost = &cost}})) {
    ASSERT_TRUE(row.get<std::int64_t>(0) % 2 == 1 && found.insert(row.get<std::int64_t>(0)).second);
    ASSERT_LT(cost.pages_read, 2 * xs.size());
  }
  EXPECT_EQ(std::ssize(found), pairs);
}

TEST(LargeIntegers, KeepAllTheirBitsInEveryAnalysis) {
  const Scratch folder(memory_folder());
  constexpr std::int64_t first = std::numeric_limits<std::int64_t>::max() - 9;
  Builder builder(folder / "t.rf", Schema().key<std::int64_t>("x"));
  for (std::int64_t step = 0; step < 10; ++step) builder.add({first + step});
  const Snapshot now = builder.finish().read();

  const Grid grid = now.grid(now.box(), {{"x", 3}});
  EXPECT_EQ(grid.counts, (std::vector<std::uint64_t>{3, 3, 4}));
  EXPECT_TRUE(grid.axes[0].edge(1) == first + 3);
  EXPECT_EQ(now.grid(now.box(), {{"x", 4}}).counts, (std::vector<std::uint64_t>{3, 2, 2, 3}));
  EXPECT_EQ(now.ecdf(now.box(), {{"x", first + 6}}), 0.7);
  std::vector<double> distances;
  for (const RowView row : now.nearest(now.box(), {{{"x", ExactNumber::mixed(first + 4, 0.25)}}, 3}))
    distances.push_back(row.distance());
  EXPECT_EQ(distances, (std::vector{0.25, 0.75, 1.25}));
}

TEST(Quantile, OfAShareThatWasRoundedIsThatOfTheFraction) {
  const Scratch folder(memory_folder());
  Builder builder(folder / "t.rf", Schema().key<std::int64_t>("x"));
  for (std::int64_t x = 1; x <= 60; ++x) builder.add({x});
  const Snapshot now = builder.finish().read();
  for (std::int64_t rows = 1; rows <= 60; ++rows) {
    const Box box = now.box().at_most("x", rows);
    for (std::int64_t rank = 1; rank <= rows; ++rank) {
      const double share = static_cast<double>(rank) / static_cast<double>(rows);
      ASSERT_TRUE(now.quantile(box, "x", share) == Cell(rank)) << rank << '/' << rows;
      ASSERT_TRUE(now.quantile(box, "x", share - (1 - 1e-13) / rows) == Cell(rank)) << rank << '/' << rows;
    }
  }
}

TEST(Top, OfMoreRowsThanOneRoundHoldsGivesEachTiedRowOnce) {
  const Scratch folder(memory_folder());
  std::vector<std::int64_t> keys(300'000);
  std::iota(keys.begin(), keys.end(), 0);
  std::vector<std::int64_t> values;
  std::ranges::transform(keys, std::back_inserter(values), [](std::int64_t key) { return key % 3; });
  Builder builder(folder / "t.rf", Schema().key<std::int64_t>("x").value<std::int64_t>("w"));
  builder.add_columns({{{keys}, {values}}});
  const Snapshot now = builder.finish().read();

  std::vector<bool> seen(keys.size() + 1);
  std::int64_t rank = 0;
  for (const RowView row : now.top(now.box(), "w", 290'000)) {
    ASSERT_TRUE(row.get<std::int64_t>(1) == 2 - rank++ / 100'000 && !seen[row.id()]);
    seen[row.id()] = true;
  }
  EXPECT_EQ(rank, 290'000);
  ReadCost cost;
  EXPECT_NE(now.top(now.box(), "w", 10, Order::largest, {.read = {.cost = &cost}}).next_batch(), nullptr);
  EXPECT_LT(cost.pages_read, 6U) << "ties made it list the box";
}

TEST(Descents, ReadFewOfThePagesThatListingTheBoxReads) {
  const Scratch folder(memory_folder());
  Builder builder(folder / "t.rf", Schema().key<double>("x").key<double>("y"), {.layout = {.node_size = 16}});
  Random random(1);
  std::uniform_real_distribution<double> key(0, 1);
  for (int row = 0; row < 30'000; ++row) builder.add({key(random), key(random)});
  const Snapshot now = builder.finish().read();
  now.check();
  const Box box = now.box().above("x", 0.01).above("y", 0.01);

  ReadCost cost;
  const ReadOptions read{.cost = &cost};
  const auto pages = [&](const auto& /*answer*/) { return std::exchange(cost, {}).pages_read; };
  const auto drained = [](Rows rows) {
    while (rows.next_batch() != nullptr) {
    }
    return true;
  };
  const std::uint64_t listing = pages(drained(now.query(box, {.read = read})));
  EXPECT_LT(pages(drained(now.nearest(box, {{{"x", 0.5}, {"y", 0.5}}}, {.read = read}))), listing / 50);
  EXPECT_LT(pages(drained(now.maxima(box, {}, {.read = read}))), listing / 4);
  EXPECT_LT(pages(now.grid(box, {{"x", 2}, {"y", 2}}, read)), listing / 4);
  const std::uint64_t counting = pages(now.count(Box(box).between("x", 0.2, 0.7).below("y", 0.7), read));
  EXPECT_LT(counting, listing / 10);
  EXPECT_LT(pages(now.ecdf(box, {{"x", 0.5}}, read)), 3 * counting);
  EXPECT_LT(pages(now.quantile(box, "x", 0.5, read)), listing);
}

TEST(Grid, SpansTheFiniteKeysAndGivesInfiniteOnesToItsEnds) {
  const Scratch folder(memory_folder());
  Builder builder(folder / "t.rf", Schema().key<double>("x"));
  for (const double x : {-HUGE_VAL, 0.0, 1.0, 2.0, 4.0, HUGE_VAL}) builder.add({x});
  const Snapshot now = builder.finish().read();
  const Grid grid = now.grid(now.box(), {{"x", 2}});
  EXPECT_EQ(grid.axes[0].edges, (std::vector<long double>{-HUGE_VALL, 2, HUGE_VALL}));
  EXPECT_EQ(grid.counts, (std::vector<std::uint64_t>{3, 3}));
  EXPECT_EQ(failure_of([&] { static_cast<void>(now.grid(now.box(), {{"x", max_grid_cells + 1}})); }),
            ErrorCode::invalid_argument);
}

}  // namespace
}  // namespace rangefold::testing
