#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <functional>
#include <set>

#include "tests/support/oracle.hpp"

// A table with text keys, missing keys and a text id, conditions as users spell them, and a scan that
// answers.
namespace rangefold::testing {

/// Owns its text. Two of one type compare as keys do.
using Value = std::variant<std::monostate, std::int64_t, double, Time, std::string>;
using Sale = std::vector<Value>;

inline bool is_blank(const Value& value) {
  return value.index() == 0;
}

inline Value value_of(const Cell& cell) {
  if (const auto* text = std::get_if<std::string_view>(&cell)) return std::string(*text);
  if (const auto* integer = std::get_if<std::int64_t>(&cell)) return *integer;
  if (const auto* number = std::get_if<double>(&cell)) return *number;
  if (const auto* time = std::get_if<Time>(&cell)) return *time;
  return {};
}

inline Cell cell_viewing(const Value& value) {
  return std::visit([](const auto& held) { return Cell(held); }, value);
}

inline std::vector<Cell> cells_of(const Sale& sale) {
  std::vector<Cell> cells(sale.size());
  std::ranges::transform(sale, cells.begin(), cell_viewing);
  return cells;
}

inline std::vector<Sale> sales_in(Rows rows) {
  std::vector<Sale> all;
  for (const RowView row : rows) {
    Sale& sale = all.emplace_back();
    for (std::size_t column = 0; column < row.size(); ++column) sale.push_back(value_of(row[column]));
  }
  return all;
}

/// Conditions as one line, and what they ask of a row.
struct Filter {
  std::string line = "*";
  std::function<bool(const Sale&)> passes = [](const Sale&) { return true; };
};

struct ShopTable {
  enum Place : std::uint8_t { shop, item, n, x, t, w, f, code };
  static constexpr std::array<const char*, 5> key_names{"shop", "item", "n", "x", "t"};

  std::map<std::string, Sale> rows;
  /// Whether `n` and `t` may be the greatest integer, which shares its word with a missing key.
  bool has_greatest = false;
  /// Of the questions that expect_same() asked, also through copies of this table.
  std::shared_ptr<ReadCost> cost = std::make_shared<ReadCost>();

  static Schema schema() {
    Schema schema = Schema().key<std::string>("shop").key<std::string>("item").key<std::int64_t>("n");
    schema.key<double>("x").key<Time>("t").value<std::int64_t>("w").value<double>("f");
    return schema.id("code", Type::text).keep_missing();
  }

  /// `item` has many texts, of which some share a long beginning, and some end in zero bytes.
  [[nodiscard]] Sale random_sale(Random& random) const {
    static const std::vector<std::string> shops{"Nord",     "nord",  "Süd",  "null",
                                                "a, \"b\"", "x=1 y", "a..b", "\xff\xff"};
    std::string name = std::string(pick(random, 0, 9) == 0 ? 1000 : pick(random, 0, 1) * 30, 'p');
    name += std::to_string(pick(random, 0, 400)) + std::string(pick(random, 0, 5) / 4, '\0');
    const bool is_extreme = has_greatest && pick(random, 0, 9) == 0;
    const std::int64_t extreme =
        std::array{INT64_MAX, INT64_MAX, INT64_MAX - 1, INT64_MIN}[pick(random, 0, 3)];
    Sale sale{shops[pick(random, 0, 7)],
              name,
              is_extreme ? extreme : pick(random, -20, 20),
              pick(random, 0, 40) == 0 ? HUGE_VAL : static_cast<double>(pick(random, -30, 30)) / 10,
              Time(std::chrono::hours(pick(random, -3000, 3000))),
              pick(random, 0, 30) == 0 ? static_cast<std::int64_t>(random()) : pick(random, -9, 9),
              static_cast<double>(pick(random, -99, 99)) / 4,
              fmt::format("#{}", pick(random, 0, 5000))};
    for (std::size_t column = 0; column < code; ++column) {
      if (pick(random, 0, 7) == 0) sale[column] = {};
    }
    return sale;
  }

  [[nodiscard]] Index build(const std::filesystem::path& path, Random& random, std::size_t count,
                            const Layout& layout) {
    while (rows.size() < count) put(random_sale(random));
    Builder builder(path, schema(), {layout});
    for (const auto& [id, sale] : rows) builder.add(cells_of(sale));
    return builder.finish();
  }

  void put(const Sale& sale) { rows[std::get<std::string>(sale[code])] = sale; }

  [[nodiscard]] std::vector<Sale> matching(const Filter& filter) const {
    std::vector<Sale> found;
    for (const auto& [id, sale] : rows) {
      if (filter.passes(sale)) found.push_back(sale);
    }
    std::ranges::sort(found);
    return found;
  }

  [[nodiscard]] Filter random_filter(Random& random, std::int64_t conditions) const {
    Filter all;
    for (; conditions > 0; --conditions) {
      const Filter one = random_condition(random, pick(random, shop, t));
      all.line = all.line == "*" ? one.line : all.line + ' ' + one.line;
      all.passes = [first = all.passes, one](const Sale& sale) { return first(sale) && one.passes(sale); };
    }
    return all;
  }

  /// Compares counts and sums under every plan, a listing, groups and the bounds with a scan.
  void expect_same(const Snapshot& snapshot, Random& random, int boxes) const {
    snapshot.check();
    const Info info = snapshot.info();
    ASSERT_EQ(info.rows, rows.size());
    expect_bounds(info);
    for (int tried = 0; tried < boxes; ++tried) {
      const Filter filter = random_filter(random, pick(random, 0, 3));
      SCOPED_TRACE(printable(filter.line));
      const Box box = snapshot.box().where_all(filter.line);
      const std::vector<Sale> expected = matching(filter);
      Int128 sum = 0;
      for (const Sale& sale : expected) sum += is_blank(sale[w]) ? 0 : std::get<std::int64_t>(sale[w]);
      for (const Plan plan : {Plan::rows, Plan::tree, Plan::automatic}) {
        EXPECT_EQ(snapshot.count(box, {plan, cost.get()}), expected.size());
        EXPECT_TRUE(std::get<Int128>(snapshot.summary(box, "w", {}, {plan}).sum) == sum);
      }
      std::vector<Sale> listed = sales_in(snapshot.query(box));
      std::ranges::sort(listed);
      EXPECT_TRUE(listed == expected);
      const Placement placement = place({&box, 1}, {&info.bounds, 1})[0];
      EXPECT_TRUE(placement == Placement::crossing ||
                  expected.size() == (placement == Placement::inside ? rows.size() : 0));
      // After deletes, rollups serve only those who ask for no extremes. The same keys are drawn for both.
      Random again = random;
      expect_groups(snapshot, box, expected, false, again);
      expect_groups(snapshot, box, expected, true, random);
    }
  }

 private:
  static std::string spelled(const Value& value) {
    const auto* text = std::get_if<std::string>(&value);
    if (text == nullptr) return is_blank(value) ? "null" : to_text(cell_viewing(value));
    std::string quoted = "\"";
    for (const char byte : *text) quoted.append(byte == '"' ? 2 : 1, byte);
    return quoted + '"';
  }

  [[nodiscard]] Filter random_condition(Random& random, std::size_t key) const {
    const auto present = [&] {
      Value value;
      while (is_blank(value)) value = random_sale(random)[key];
      return value;
    };
    const std::int64_t shape = pick(random, 0, 9);
    const Value first = present();
    if (shape < 3) {
      const std::int64_t sign = pick(random, 0, 3);
      return {key_names[key] + std::string(std::array{"<", "<=", ">", ">="}[sign]) + spelled(first),
              [=](const Sale& sale) {
                return !is_blank(sale[key]) &&
                       std::array{sale[key]<first, sale[key] <= first, sale[key]> first,
                                  sale[key] >= first}[sign];
              }};
    }
    if (shape == 3 && key <= item) {
      const std::string start = std::get<std::string>(first).substr(0, pick(random, 1, 32));
      return {fmt::format("{}^={},zz", key_names[key], spelled(start)), [=](const Sale& sale) {
                return !is_blank(sale[key]) && std::get<std::string>(sale[key]).starts_with(start);
              }};
    }
    std::vector<std::pair<Value, Value>> items;
    std::string list;
    for (auto left = std::array{1, 1, 2, 4, 70}[pick(random, 0, 4)]; left > 0; --left) {
      const Value one = random_sale(random)[key];
      const bool is_range = !is_blank(one) && left < 5 && pick(random, 0, 2) == 0;
      const auto& [low, high] =
          items.emplace_back(is_range ? std::minmax(one, first) : std::minmax(one, one));
      list += (list.empty() ? "" : ",") + spelled(low) + (is_range ? ".." + spelled(high) : "");
    }
    const bool is_negated = shape > 7;
    return {key_names[key] + std::string(is_negated ? "!=" : "=") + list, [=](const Sale& sale) {
              const bool is_listed = std::ranges::any_of(items, [&](const auto& ends) {
                return ends.first <= sale[key] && sale[key] <= ends.second;
              });
              return is_negated ? !is_blank(sale[key]) && !is_listed : is_listed;
            }};
  }

  void expect_bounds(const Info& info) const {
    for (std::size_t key = shop; key <= t; ++key) {
      std::multiset<Value> keys;
      for (const auto& [id, sale] : rows) keys.insert(sale[key]);
      EXPECT_EQ(info.bounds[key].missing, keys.erase(Value()));
      EXPECT_TRUE(value_of(info.bounds[key].min) == (keys.empty() ? Value() : *keys.begin())) << key;
      EXPECT_TRUE(value_of(info.bounds[key].max) == (keys.empty() ? Value() : *keys.rbegin())) << key;
    }
  }

  /// Steps are 7 for `n`, 0.3 for `x` and a month for `t`.
  static Value bin_of(const Value& key) {
    using namespace std::chrono;
    if (const auto* integer = std::get_if<std::int64_t>(&key))
      return static_cast<std::int64_t>(
          std::max<Int128>(Int128{*integer} - (*integer % 7 + 7) % 7, INT64_MIN));
    if (const auto* number = std::get_if<double>(&key))
      return std::floor(std::round(*number * 10) / 3) * 3 / 10;
    if (const auto* time = std::get_if<Time>(&key)) {
      const year_month_day day(floor<days>(*time));
      return Time(sys_days(day.year() / day.month() / 1));
    }
    return key;
  }

  void expect_groups(const Snapshot& snapshot, const Box& box, const std::vector<Sale>& matched,
                     bool with_extremes, Random& random) const {
    std::vector<std::string> by;
    std::vector<std::pair<std::size_t, bool>> keys;
    for (auto left = pick(random, 1, 3); left > 0; --left) {
      const auto& [key, is_binned] = keys.emplace_back(pick(random, shop, t), pick(random, 0, 1) == 1);
      by.push_back(key_names[key] +
                   std::string(is_binned ? std::array{"", "", ":7", ":0.3", ":month"}[key] : ""));
    }
    SCOPED_TRACE(fmt::format("by {}", fmt::join(by, ",")));
    std::map<std::vector<std::pair<bool, Value>>, std::vector<const Sale*>> groups;
    for (const Sale& sale : matched) {
      std::vector<std::pair<bool, Value>> label;
      label.reserve(keys.size());
      for (const auto& [key, is_binned] : keys)
        label.emplace_back(is_blank(sale[key]), is_binned ? bin_of(sale[key]) : sale[key]);
      groups[label].push_back(&sale);
    }
    auto expected = groups.begin();
    GroupOptions options{.read = {.cost = cost.get(), .threads = static_cast<unsigned>(pick(random, 1, 2))}};
    if (!with_extremes) options.figures = {Figure::count, Figure::sum, Figure::mean};
    for (const RowView found : snapshot.group(box, by, options)) {
      ASSERT_TRUE(expected != groups.end());
      const auto& [label, members] = *expected++;
      for (std::size_t at = 0; at < label.size(); ++at) ASSERT_TRUE(value_of(found[at]) == label[at].second);
      Int128 w_sum = 0;
      double f_sum = 0;
      std::multiset<Value> fs;
      for (const Sale* sale : members) {
        w_sum += is_blank((*sale)[w]) ? 0 : std::get<std::int64_t>((*sale)[w]);
        if (!is_blank((*sale)[f])) f_sum += std::get<double>(*fs.insert((*sale)[f]));
      }
      EXPECT_EQ(found.get<std::int64_t>("count"), std::ssize(members));
      EXPECT_TRUE(found.get<Int128>("w_sum") == w_sum);
      EXPECT_EQ(found.get<std::int64_t>("f_count"), std::ssize(fs));
      EXPECT_EQ(found.get<double>("f_sum"), f_sum);
      EXPECT_TRUE(found["f_mean"] == (fs.empty() ? Cell() : Cell(f_sum / static_cast<double>(fs.size()))));
      if (!with_extremes) continue;
      EXPECT_TRUE(value_of(found["f_min"]) == (fs.empty() ? Value() : *fs.begin()));
      EXPECT_TRUE(value_of(found["f_max"]) == (fs.empty() ? Value() : *fs.rbegin()));
    }
    EXPECT_TRUE(expected == groups.end());
  }
};

}  // namespace rangefold::testing
