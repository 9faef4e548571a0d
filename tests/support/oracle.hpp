#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <optional>
#include <random>
#include <string>
#include <vector>

#include "rangefold/rangefold.hpp"

namespace rangefold::testing {

using Random = std::mt19937_64;

inline std::int64_t pick(Random& random, std::int64_t low, std::int64_t high) {
  return std::uniform_int_distribution<std::int64_t>(low, high)(random);
}

/// The code of the Error that `action` throws; nothing if it throws none.
template <class Action>
std::optional<ErrorCode> failure_of(Action&& action) {
  try {
    action();
  } catch (const Error& error) {
    return error.code();
  }
  return std::nullopt;
}

/// A row of the tests' usual table: keys k0 (float), k1 (int), k2 (float)..., then w, f and a note.
struct PlainRow {
  std::vector<double> keys;
  std::int64_t w = 0;
  std::optional<double> f;
  std::string note;

  [[nodiscard]] std::vector<Cell> cells() const {
    std::vector<Cell> cells(keys.begin(), keys.end());
    cells.emplace_back(w);
    cells.push_back(f ? Cell(*f) : Cell());
    cells.emplace_back(std::string_view(note));
    return cells;
  }
  [[nodiscard]] static PlainRow of(RowView row, std::size_t key_count) {
    PlainRow plain;
    for (std::size_t key = 0; key < key_count; ++key) {
      plain.keys.push_back(key % 2 == 0 ? row.get<double>(key)
                                        : static_cast<double>(row.get<std::int64_t>(key)));
    }
    plain.w = row.get<std::int64_t>("w");
    if (!std::holds_alternative<std::monostate>(row["f"])) plain.f = row.get<double>("f");
    plain.note = row.get<std::string_view>("note");
    return plain;
  }
  bool operator==(const PlainRow&) const = default;
};

inline std::string key_name(std::size_t key) {
  return std::string("k").append(std::to_string(key));
}

inline Schema plain_schema(std::size_t keys) {
  Schema schema;
  for (std::size_t key = 0; key < keys; ++key)
    schema.key(key_name(key), key % 2 == 0 ? Type::floating : Type::integer);
  return schema.value<std::int64_t>("w").value<double>("f").column<std::string>("note");
}

/// Keys with clusters and ties; values of very different sizes, some missing; notes short and long.
inline PlainRow random_row(Random& random, std::size_t keys) {
  PlainRow row;
  for (std::size_t key = 0; key < keys; ++key) {
    const auto whole =
        static_cast<double>(pick(random, 0, 2) == 0 ? pick(random, 0, 5) : pick(random, -100000, 100000));
    row.keys.push_back(key % 2 == 0 ? whole / 7 : whole);
  }
  row.w = pick(random, 0, 50) == 0 ? static_cast<std::int64_t>(random()) : pick(random, -1000, 1000);
  if (pick(random, 0, 9) > 0)
    row.f = std::ldexp(static_cast<double>(pick(random, -999, 999)) / 3, pick(random, -20, 20));
  row.note = std::string(pick(random, 0, 200) == 0 ? 6000 : 1, 'n').append(std::to_string(random() % 1000));
  return row;
}

/// A closed range in some of the keys.
struct PlainBox {
  std::map<std::size_t, std::pair<double, double>> ranges;

  [[nodiscard]] bool holds(const PlainRow& row) const {
    return std::ranges::all_of(ranges, [&](const auto& range) {
      return range.second.first <= row.keys[range.first] && row.keys[range.first] <= range.second.second;
    });
  }
  [[nodiscard]] Box in(Box box) const {
    for (const auto& [key, range] : ranges) box.between(key_name(key), range.first, range.second);
    return box;
  }
};

/// What an index should hold, answered by scanning.
struct Oracle {
  std::size_t keys = 2;
  std::map<RowId, PlainRow> rows;

  [[nodiscard]] RowId any_id(Random& random) const {
    if (rows.empty()) return 1;
    return rows.lower_bound(pick(random, rows.begin()->first, rows.rbegin()->first))->first;
  }

  /// Bounds sit on real keys, or one step from them: that is where mistakes are.
  [[nodiscard]] PlainBox random_box(Random& random) const {
    PlainBox box;
    for (std::size_t key = 0; key < keys && !rows.empty(); ++key) {
      const auto bound = [&](double open) {
        const double on = rows.at(any_id(random)).keys[key];
        const std::int64_t kind = pick(random, 0, 9);
        return kind == 0 ? open : kind == 1 ? std::nextafter(on, -open) : on;
      };
      const double first = bound(-HUGE_VAL);
      const double second = pick(random, 0, 9) == 0 ? first : bound(HUGE_VAL);
      if (pick(random, 0, keys > 4 ? 1 : 5) > 0) box.ranges[key] = std::minmax(first, second);
    }
    return box;
  }

  [[nodiscard]] std::map<RowId, PlainRow> matching(const PlainBox& box) const {
    std::map<RowId, PlainRow> found;
    for (const auto& [id, row] : rows) {
      if (box.holds(row)) found.emplace_hint(found.end(), id, row);
    }
    return found;
  }

  [[nodiscard]] std::map<RowId, PlainRow> listed(Rows stream) const {
    std::map<RowId, PlainRow> found;
    for (const RowView row : stream) EXPECT_TRUE(found.emplace(row.id(), PlainRow::of(row, keys)).second);
    return found;
  }

  void expect_stats(const Stats& stats, const PlainBox& box) const {
    std::uint64_t count = 0;
    Int128 w_sum = 0;
    std::vector<std::int64_t> ws;
    std::vector<double> fs;
    long double f_sum = 0;
    long double f_magnitude = 0;
    for (const auto& [id, row] : rows) {
      if (!box.holds(row)) continue;
      ++count;
      w_sum += row.w;
      ws.push_back(row.w);
      if (!row.f) continue;
      fs.push_back(*row.f);
      f_sum += *row.f;
      f_magnitude += std::abs(*row.f);
    }
    const auto expect_extremes = [](const Summary& summary, const auto& present) {
      EXPECT_EQ(summary.count, present.size());
      EXPECT_TRUE(summary.min == (present.empty() ? Cell() : Cell(std::ranges::min(present))));
      EXPECT_TRUE(summary.max == (present.empty() ? Cell() : Cell(std::ranges::max(present))));
    };
    EXPECT_EQ(stats.count, count);
    expect_extremes(stats.values[0], ws);
    expect_extremes(stats.values[1], fs);
    EXPECT_TRUE(std::get<Int128>(stats.values[0].sum) == w_sum);
    EXPECT_LE(std::abs(std::get<double>(stats.values[1].sum) - f_sum), 1e-12 * f_magnitude);
  }

  /// Compares counts and summaries under every plan, and one listing, with a scan.
  void expect_same(const Snapshot& snapshot, Random& random, int boxes = 10) const {
    ASSERT_EQ(snapshot.size(), rows.size());
    std::vector<Box> batch;
    std::vector<std::uint64_t> counts;
    for (int tried = 0; tried < boxes; ++tried) {
      const PlainBox plain = random_box(random);
      batch.push_back(plain.in(snapshot.box()));
      for (const Plan plan : {Plan::rows, Plan::tree, Plan::automatic}) {
        const Stats stats = snapshot.stats(batch.back(), {}, {plan});
        expect_stats(stats, plain);
        EXPECT_EQ(snapshot.count(batch.back(), {plan}), stats.count);
        if (plan == Plan::rows) counts.push_back(stats.count);
      }
      if (tried == 0) {
        EXPECT_TRUE(listed(snapshot.query(batch.back())) == matching(plain));
      }
    }
    EXPECT_EQ(snapshot.count(batch, {Plan::tree}), counts);
  }

  /// Builds an index of the rows, whose ids must be 1, 2, 3..., and checks it.
  [[nodiscard]] Index build(const std::filesystem::path& path, const BuildOptions& options = {}) const {
    Builder builder(path, plain_schema(keys), options);
    for (const auto& [id, row] : rows) EXPECT_EQ(builder.add(row.cells()), id);
    Index index = builder.finish();
    index.read().check(options.resources);
    return index;
  }

  [[nodiscard]] static Oracle of_random_rows(Random& random, std::size_t keys, RowId count) {
    Oracle oracle{keys};
    for (RowId id = 1; id <= count; ++id)
      oracle.rows.emplace_hint(oracle.rows.end(), id, random_row(random, keys));
    return oracle;
  }
};

}  // namespace rangefold::testing
