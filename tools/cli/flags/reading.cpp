#include "cli/flags/reading.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "cli/output/wording.hpp"

namespace rangefold::cli {
namespace {

constexpr Flag plan_flag{"--plan", "PLAN",
                         "Force the row tree (rows) or the range trees (tree); the default is automatic"};
constexpr Flag explain_reads_flag{"--explain", "", "Tell which plan ran and how many pages it read"};

Plan plan_from(const Arguments& arguments) {
  constexpr std::array plans{Plan::automatic, Plan::rows, Plan::tree};
  return plans.at(arguments.choice(plan_flag, {"automatic", "rows", "tree"}).value_or(0));
}

std::string plan_that_ran(const ReadCost& cost) {
  std::vector<std::string> parts;
  if (cost.row_tree_searches > 0) parts.emplace_back("rows");
  if (cost.range_tree_searches > 0) parts.emplace_back("tree");
  if (cost.rollup_searches > 0) parts.emplace_back("rollups");
  return parts.empty() ? "rows" : joined(parts, " and ");
}

/// Whether an argument that does not read as several conditions is one text with spaces and signs in it, like
/// `title=E = mc2`. Only `=` and `^=` qualify: if a second condition was misspelt after all, they match
/// nothing.
bool is_one_text(const Schema& schema, std::string_view argument) {
  const std::size_t sign = argument.find_first_of("!^=<>");
  const std::optional<std::size_t> key = schema.find_column(argument.substr(0, sign));
  if (!key || schema.columns()[*key].type != Type::text || (argument[sign] != '=' && argument[sign] != '^'))
    return false;
  return std::ranges::none_of(schema.columns(), [&](const Column& other) {
    const std::size_t at = argument.find(' ' + other.name, sign);
    return at != std::string_view::npos && argument.find_first_of("!^=<>", at) == at + 1 + other.name.size();
  });
}

void add_argument(Box& box, const std::string& argument) {
  const Box before = box;
  try {
    box.where_all(argument);
  } catch (const Error&) {
    if (!is_one_text(box.schema(), argument)) throw;
    box = before;
    box.where(argument);
  }
}

}  // namespace

Snapshot read_index(const Arguments& arguments) {
  return Index::open(arguments.operand(0), {.frozen = arguments.has(frozen_flag)}).read();
}

Box box_from(const Arguments& arguments, Box box, std::span<const std::string> conditions) {
  if (const auto name = arguments.text(relation_flag)) box.relation(relation_named(*name));
  if (const auto name = arguments.text(zone_flag)) box.zone(Zone::named(*name));
  for (const std::string& condition : conditions) {
    if (condition != "*" && condition.find_first_of("=<>") == std::string::npos) {
      throw usage_error(excerpt(condition) +
                        " is not a condition, such as k=1..2 or 'k>1'; without the quotes, a shell takes < "
                        "and > for redirections");
    }
    add_argument(box, condition);
  }
  return box;
}

void tell_hints(Console& console, const Snapshot& snapshot, const Box& box) {
  for (const std::string& hint : snapshot.hints(box)) {
    console.results().flush();
    console.tell("rangefold: hint: " + hint);
  }
}

std::vector<std::string> names_from(const Arguments& arguments, const Flag& flag, const Schema& schema) {
  const std::vector<std::string> pieces = arguments.items(flag);
  // In --by, a step may follow the name.
  const auto is_whole = [&](std::string_view name) {
    return schema.find_column(name) || schema.find_column(name.substr(0, name.rfind(':')));
  };
  std::vector<std::string> names;
  for (auto piece = pieces.begin(); piece != pieces.end(); ++piece) {
    std::string name = *piece;
    auto last = piece;
    while (!is_whole(name) && ++last != pieces.end()) name += ',' + *last;
    if (last == pieces.end()) {
      names.push_back(*piece);
    } else {
      names.push_back(name);
      piece = last;
    }
  }
  return names;
}

std::vector<Bins> bins_from(const Arguments& arguments, const Flag& flag, const Schema& schema) {
  arguments.require(flag);
  std::vector<Bins> bins;
  for (const std::string& item : names_from(arguments, flag, schema)) {
    const std::size_t colon = item.rfind(':');
    if (colon == std::string::npos) {
      throw usage_error(fmt::format("{} takes KEY:N, as in x:40,y:20, not {}", flag.name, excerpt(item)));
    }
    bins.push_back({item.substr(0, colon),
                    parse_whole_number(item.substr(colon + 1), "a number of bins", 1, max_grid_cells)});
  }
  return bins;
}

std::vector<Figure> figures_from(const Arguments& arguments) {
  std::vector<Figure> figures{Figure::count, Figure::sum, Figure::min, Figure::max, Figure::mean};
  if (!arguments.has(only_flag)) return figures;
  std::vector<Figure> chosen;
  for (const std::string& name : arguments.items(only_flag)) chosen.push_back(figure_named(name));
  std::erase_if(figures, [&](Figure figure) { return std::ranges::count(chosen, figure) == 0; });
  return figures;
}

std::optional<RowFormat> row_format_from(const Arguments& arguments) {
  constexpr std::array formats{RowFormat::csv, RowFormat::table, RowFormat::jsonl, RowFormat::excel};
  const auto chosen = arguments.choice(row_format_flag, {"csv", "table", "jsonl", "excel"});
  return chosen ? std::optional(formats.at(*chosen)) : std::nullopt;
}

RowFormat default_row_format(const Output& output) {
  return output.terminal() ? RowFormat::table : RowFormat::csv;
}

FlagGroup question_flags() {
  return {"Reading", {zone_flag, relation_flag, plan_flag, explain_reads_flag, frozen_flag}};
}

Question::Question(const Arguments& arguments, std::size_t first_condition)
    : plan_(plan_from(arguments)),
      explains_(arguments.has(explain_reads_flag)),
      snapshot_(read_index(arguments)),
      box_(box_from(arguments, snapshot_.box(), arguments.operands_from(first_condition))) {}

ReadOptions Question::read_options() {
  return {.plan = plan_, .cost = explains_ ? &cost_ : nullptr};
}

void Question::add_cost(const ReadCost& cost) {
  cost_.row_tree_searches += cost.row_tree_searches;
  cost_.range_tree_searches += cost.range_tree_searches;
  cost_.rollup_searches += cost.rollup_searches;
  cost_.pages_read += cost.pages_read;
}

std::vector<Coordinate> Question::point(const Arguments& arguments, const Flag& flag, DayEnd day_end) const {
  arguments.require(flag);
  std::vector<Coordinate> coordinates;
  for (const std::string& item : arguments.items(flag)) {
    const std::size_t sign = item.rfind('=');
    if (sign == std::string::npos) {
      throw usage_error(fmt::format("{} takes KEY=NUMBER, as in x=1,y=2, not {}", flag.name, excerpt(item)));
    }
    const std::string key = item.substr(0, sign);
    const Type type = box_.type_of(key);
    // The question itself refuses a text key, and says why.
    coordinates.push_back({key, type == Type::text
                                    ? Bound("")
                                    : parse_bound(item.substr(sign + 1), type, day_end, box_.zone())});
  }
  return coordinates;
}

void Question::conclude(Console& console) const {
  tell_hints(console, snapshot_, box_);
  if (!explains_) return;
  console.results().flush();
  const std::string in_rollups =
      cost_.rollup_searches == 0 ? "" : fmt::format(", {} in rollups", grouped(cost_.rollup_searches));
  console.tell(fmt::format("plan: {}; read {} (searches: {} in row trees, {} in range trees{})",
                           plan_that_ran(cost_), counted(cost_.pages_read, "page"),
                           grouped(cost_.row_tree_searches), grouped(cost_.range_tree_searches), in_rollups));
}

}  // namespace rangefold::cli
