#include <algorithm>
#include <limits>

#include "cli/commands/commands.hpp"
#include "cli/flags/reading.hpp"

namespace rangefold::cli {
namespace {

constexpr Flag columns_flag{"--columns", "LIST", "The columns to print, with commas between; _id is the id"};
constexpr Flag limit_flag{"--limit", "N", "Print at most N rows", "-n"};
constexpr Flag best_flag{"--limit", "N", "How many rows (default 10)", "-n"};
constexpr Flag fetch_flag{"--id", "ID", "Print the row with this id, instead of those in a box"};
constexpr Flag smallest_flag{"--smallest", "", "The smallest values instead"};
constexpr Flag of_flag{"--of", "KEYS", "The keys to compare (default: all but text keys)"};
constexpr Flag to_flag{"--to", "POINT", "KEY=NUMBER for one or more keys, with commas between"};
constexpr Flag radius_flag{"--radius", "R",
                           "Only rows within this distance; all of them, unless -n is given"};
constexpr Flag geo_flag{"--geo", "",
                        "Great-circle kilometres; POINT is in degrees, with the latitude first unless the "
                        "keys' names say otherwise"};

constexpr std::uint64_t default_top_rows = 10;
constexpr std::uint64_t all_rows = std::numeric_limits<std::uint64_t>::max();
constexpr std::string_view distance_name = "_distance";

/// A question whose answer is rows, and how they are printed.
class Listing {
 public:
  Listing(const Arguments& arguments, std::size_t first_condition)
      : format_(row_format_from(arguments)), question_(arguments, first_condition) {
    if (arguments.has(columns_flag)) columns_ = names_from(arguments, columns_flag, snapshot().schema());
  }

  [[nodiscard]] const Question& question() const { return question_; }
  [[nodiscard]] const Snapshot& snapshot() const { return question_.snapshot(); }
  [[nodiscard]] const Box& box() const { return question_.box(); }
  [[nodiscard]] QueryOptions options(std::uint64_t limit = all_rows) {
    return {.columns = columns_, .limit = limit, .read = question_.read_options()};
  }

  /// Adds the column of distances where --columns names it, or else last.
  void add_distances() {
    if (!columns_) {
      distance_column_ = snapshot().schema().columns().size();
      return;
    }
    distance_column_ =
        static_cast<std::size_t>(std::ranges::find(*columns_, distance_name) - columns_->begin());
    std::erase(*columns_, distance_name);
  }

  void print(Rows rows, Console& console) const {
    std::vector<Column> columns = rows.columns();
    if (distance_column_) {
      columns.insert(columns.begin() + *distance_column_, {std::string(distance_name), Type::floating});
    }
    Output& output = console.results();
    const auto writer = make_row_writer(format_.value_or(default_row_format(output)), columns, output);
    std::vector<Cell> cells(columns.size());
    for (const RowView row : rows) {
      std::size_t stored = 0;
      for (std::size_t column = 0; column < cells.size(); ++column) {
        cells[column] = column == distance_column_ ? Cell(row.distance()) : row[stored++];
      }
      writer->write(cells);
    }
    writer->finish();
    output.flush();
    if (writer->shortened_text()) console.tell("Long text was cut to fit; --format csv prints all of it.");
    question_.conclude(console);
  }

 private:
  std::optional<RowFormat> format_;
  Question question_;
  std::optional<std::vector<std::string>> columns_;
  std::optional<std::size_t> distance_column_;
};

RowId id_named(const std::string& text) {
  const ExactNumber number = parse_bound(text, Type::integer).exact();
  const bool fits =
      number >= std::numeric_limits<RowId>::min() && number <= std::numeric_limits<RowId>::max();
  if (!fits || number.fraction() != 0) throw usage_error(excerpt(text) + " is not an id");
  return static_cast<RowId>(number.floor());
}

void run_query(const Arguments& arguments, Console& console) {
  Listing listing(arguments, 1);
  const QueryOptions options = listing.options(arguments.number(limit_flag, 0).value_or(all_rows));
  if (const auto id = arguments.text(fetch_flag)) {
    if (!arguments.operands_from(1).empty()) throw usage_error("--id takes the place of conditions");
    const Snapshot& snapshot = listing.snapshot();
    listing.print(snapshot.schema().has_text_id() ? snapshot.fetch(*id, options)
                                                  : snapshot.fetch(id_named(*id), options),
                  console);
  } else {
    listing.print(listing.snapshot().query(listing.box(), options), console);
  }
}

void run_top(const Arguments& arguments, Console& console) {
  const std::uint64_t count = arguments.number(best_flag, 0).value_or(default_top_rows);
  const Order order = arguments.has(smallest_flag) ? Order::smallest : Order::largest;
  Listing listing(arguments, 2);
  listing.print(listing.snapshot().top(listing.box(), arguments.operand(1), count, order, listing.options()),
                console);
}

void run_maxima(const Arguments& arguments, Console& console) {
  Listing listing(arguments, 1);
  const QueryOptions options = listing.options(arguments.number(limit_flag, 0).value_or(all_rows));
  listing.print(listing.snapshot().maxima(listing.box(), arguments.items(of_flag), options), console);
}

void run_nearest(const Arguments& arguments, Console& console) {
  Listing listing(arguments, 1);
  listing.add_distances();
  Neighbourhood around;
  around.centre = listing.question().point(arguments, to_flag, DayEnd::first);
  around.count = arguments.number(best_flag, 0);
  around.geographic = arguments.has(geo_flag);
  if (const auto radius = arguments.text(radius_flag))
    around.radius = parse_real_number(*radius, radius_flag.name);
  listing.print(listing.snapshot().nearest(listing.box(), around, listing.options()), console);
}

}  // namespace

Command query_command() {
  return {.name = "query",
          .summary = "List the rows in a box",
          .operands = {"INDEX", "[CONDITION...]"},
          .description = "Prints the rows that meet the conditions, under a header and in no set order.",
          .flags = {{"Options", {columns_flag, limit_flag, row_format_flag, fetch_flag}}, question_flags()},
          .examples = {"cities.rf lat=37..41 lon=-109..-102 --columns name,population",
                       "cities.rf 'lat>60' --format excel > north.csv"},
          .run = run_query};
}

Command top_command() {
  return {.name = "top",
          .summary = "The rows with the largest or smallest value",
          .operands = {"INDEX", "VALUE", "[CONDITION...]"},
          .usual_flags = "[-n N]",
          .description =
              "Prints the N rows with the largest VALUE among those that meet the conditions, best first.",
          .flags = {{"Options", {best_flag, smallest_flag, columns_flag, row_format_flag}}, question_flags()},
          .examples = {"cities.rf population -n 5 'lat<0'"},
          .run = run_top};
}

Command maxima_command() {
  return {.name = "maxima",
          .summary = "The rows that no other beats in every key",
          .operands = {"INDEX", "[CONDITION...]"},
          .description =
              "Prints the rows that meet the conditions and that no other such row dominates: is at least as "
              "large in every key, and larger in one.",
          .flags = {{"Options", {of_flag, columns_flag, limit_flag, row_format_flag}}, question_flags()},
          .examples = {"cities.rf --of lat,lon --columns name,lat,lon"},
          .run = run_maxima};
}

Command nearest_command() {
  return {
      .name = "nearest",
      .summary = "The rows nearest to a point",
      .operands = {"INDEX", "[CONDITION...]"},
      .usual_flags = "--to POINT [-n N]",
      .description =
          "Prints the N rows nearest to POINT among those that meet the conditions, nearest first, with a "
          "_distance column. Distance is Euclidean in the keys that POINT names, with times in seconds, "
          "and goes the shorter way round a key that wraps.",
      .flags = {{"Options", {to_flag, best_flag, radius_flag, geo_flag, columns_flag, row_format_flag}},
                question_flags()},
      .examples = {"cities.rf --to lat=39.74,lon=-104.98 -n 5 --geo"},
      .run = run_nearest};
}

}  // namespace rangefold::cli
