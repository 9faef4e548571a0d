#include "cli/flags/reading.hpp"

#include <fmt/core.h>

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

std::string_view plan_that_ran(const ReadCost& cost) {
  if (cost.range_tree_searches == 0) return "rows";
  return cost.row_tree_searches == 0 ? "tree" : "rows and tree";
}

}  // namespace

Snapshot read_index(const Arguments& arguments) {
  return Index::open(arguments.operand(0), {.frozen = arguments.has(frozen_flag)}).read();
}

Box box_from(const Arguments& arguments, Box box, std::span<const std::string> conditions) {
  if (const auto name = arguments.text(relation_flag)) box.relation(relation_named(*name));
  for (const std::string& condition : conditions) {
    if (condition != "*" && condition.find_first_of("=<>") == std::string::npos) {
      throw usage_error(excerpt(condition) +
                        " is not a condition, such as k=1..2 or 'k>1'; without the quotes, a shell takes < "
                        "and > for redirections");
    }
    box.where_all(condition);
  }
  return box;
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
  return {"Reading", {relation_flag, plan_flag, explain_reads_flag, frozen_flag}};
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
    coordinates.push_back({key, parse_bound(item.substr(sign + 1), box_.type_of(key), day_end)});
  }
  return coordinates;
}

void Question::explain(Console& console) const {
  if (!explains_) return;
  console.results().flush();
  console.tell(fmt::format("plan: {}; read {} (searches: {} in row trees, {} in range trees)",
                           plan_that_ran(cost_), counted(cost_.pages_read, "page"),
                           grouped(cost_.row_tree_searches), grouped(cost_.range_tree_searches)));
}

}  // namespace rangefold::cli
