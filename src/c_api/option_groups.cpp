#include "option_groups.hpp"

#include "arguments.hpp"

namespace rangefold::c_api {
namespace {

constexpr unsigned most_threads = 4096;

std::vector<std::string> items_or_none(const std::string& text) {
  return text == "none" ? std::vector<std::string>() : items_of(text);
}

}  // namespace

Asking asking_from(OptionList& options, Asking usual) {
  if (const auto name = options.text("zone")) usual.zone = Zone::named(*name);
  if (const auto name = options.text("relation")) usual.relation = relation_named(*name);
  if (const auto threads = options.number("threads", most_threads)) usual.read.threads = *threads;
  return usual;
}

InputOptions input_from(OptionList& options, const Zone& usual) {
  InputOptions input;
  input.encoding = options.text("encoding").value_or("");
  if (const auto name = options.text("separator")) input.separator = separator_named(*name);
  if (const auto name = options.text("decimal")) input.decimal = decimal_named(*name);
  if (const auto name = options.text("date_order")) input.date_order = date_order_named(*name);
  input.header = options.truth("header");
  input.strict = options.truth("strict").value_or(false);
  input.skip_bad = options.truth("skip_bad").value_or(false);
  input.drop_extra = options.truth("drop_extra").value_or(false);
  input.skip_lines = options.number("skip_lines").value_or(0);
  input.missing = options.all("missing");
  input.zone = options.text("zone").value_or(usual.is_utc() ? "" : std::string(usual.name()));
  input.sheet = options.text("sheet").value_or("");
  return input;
}

Roles roles_from(OptionList& options) {
  Roles roles{.keys = options.all("keys"),
              .values = options.all("values"),
              .id = options.text("id").value_or(""),
              .boxes = options.all("boxes"),
              .wrap = options.all("wrap"),
              .keep_missing = options.truth("keep_missing").value_or(false)};
  if (const auto names = options.text("columns")) roles.others = items_or_none(*names);
  return roles;
}

Layout layout_from(OptionList& options) {
  constexpr unsigned most_fanout = 64;
  Layout layout;
  if (const auto name = options.text("cluster")) layout.cluster = cluster_named(*name);
  for (const std::string& keys : options.all("tree")) {
    if (!layout.trees) layout.trees.emplace();
    if (keys != "none") layout.trees->push_back(items_of(keys));
  }
  if (const auto names = options.text("sums")) layout.sums = items_or_none(*names);
  layout.fanout = options.number("fanout", most_fanout).value_or(layout.fanout);
  layout.overlap = options.truth("overlap").value_or(false);
  return layout;
}

Resources resources_from(OptionList& options) {
  Resources resources;
  if (const auto size = options.text("memory")) resources.memory_bytes = parse_size(*size);
  resources.threads = options.number("threads", most_threads).value_or(resources.threads);
  resources.temp = options.text("temp").value_or("");
  return resources;
}

QueryOptions query_from(OptionList& options, const Schema& schema) {
  QueryOptions query;
  if (const auto names = options.all("columns"); !names.empty()) query.columns = names_of(names, schema);
  query.limit = options.number("limit").value_or(query.limit);
  return query;
}

GroupOptions grouping_from(OptionList& options) {
  GroupOptions grouping{.sort = options.text("sort"), .resources = resources_from(options)};
  grouping.limit = options.number("limit").value_or(grouping.limit);
  if (const auto names = options.text("only")) {
    grouping.figures.emplace();
    for (const std::string& name : items_of(*names)) grouping.figures->push_back(figure_named(name));
  }
  return grouping;
}

}  // namespace rangefold::c_api
