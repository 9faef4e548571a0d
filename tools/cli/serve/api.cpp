#include "cli/serve/api.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>

#include "cli/flags/reading.hpp"
#include "cli/output/grid_writer.hpp"
#include "cli/output/info_writer.hpp"
#include "cli/output/json.hpp"
#include "cli/output/stats_writer.hpp"
#include "cli/serve/limits.hpp"

namespace rangefold::cli::serve {
namespace {

// Parameters are read as the command's flags are. Those that it shares with the command lose their dashes.
constexpr Flag where_parameter{"where", "CONDITION"};
constexpr Flag by_parameter{"by", "KEYS"};
constexpr Flag sort_parameter{"sort", "COLUMN"};
constexpr Flag limit_parameter{"n", "N"};
constexpr Flag columns_parameter{"columns", "LIST"};
constexpr Flag bins_parameter{"bins", "BINS"};
constexpr Flag value_parameter{"value", "VALUE"};
constexpr Flag key_parameter{"key", "KEY"};
constexpr Flag share_parameter{"q", "Q"};
constexpr Flag ask_parameter{"ask", "QUESTION"};

constexpr std::uint64_t default_query_rows = 100;

std::string_view parameter_name(const Flag& flag) {
  return flag.name.substr(flag.name.find_first_not_of('-'));
}

Arguments arguments_from(const Target& target, std::vector<Flag> flags) {
  flags.insert(flags.end(), {where_parameter, zone_flag, relation_flag, {"token"}});
  std::vector<std::string_view> names;
  names.reserve(flags.size());
  for (const Flag& flag : flags) names.push_back(parameter_name(flag));
  Arguments::Values values;
  for (const auto& [name, value] : target.parameters)
    values[flags[choose("parameter", name, names)].name].push_back(value);
  return {{}, std::move(values)};
}

Box box_of(const Inquiry& inquiry, const Arguments& arguments) {
  return box_from(arguments, inquiry.snapshot.box(), arguments.all(where_parameter));
}

ReadOptions read_options_of(const Inquiry& inquiry) {
  return {.threads = inquiry.resources.threads};
}

/// `only=` with nothing after it asks for the number of rows alone.
std::vector<Figure> figures_of(const Arguments& arguments) {
  return arguments.text(only_flag) == "" ? std::vector<Figure>() : figures_from(arguments);
}

void stop_if_unwanted(const Inquiry& inquiry) {
  if (!inquiry.resources.progress({})) throw Error(ErrorCode::cancelled, "cancelled");
}

Error too_many(std::string_view things, std::string_view cure) {
  return usage_error(fmt::format("the limit is {} {} in an answer: {}", max_answer_rows, things, cure));
}

/// `{"rows":[...]}`, with the objects of `--format jsonl`.
void write_rows(const Inquiry& inquiry, Rows rows, const Zone& zone, Output& output) {
  Output lines([&](std::string_view text) {
    std::string objects(text);
    std::ranges::replace(objects, '\n', ',');
    output.flush_if_full();
    output.buffer() += objects;
  });
  const auto writer = make_row_writer(RowFormat::jsonl, rows.columns(), lines);
  RowCells cells(zone);
  std::uint64_t written = 0;
  output.write(R"({"rows":[)");
  while (const RowBatch* batch = rows.next_batch()) {
    stop_if_unwanted(inquiry);
    written += batch->size();
    if (written > max_answer_rows) throw too_many("rows", "add a condition, or lower n");
    for (std::size_t row = 0; row < batch->size(); ++row) writer->write(cells.of({*batch, row}));
  }
  lines.flush();
  if (written > 0) output.buffer().pop_back();  // The last comma.
  output.write("]}");
}

/// One more than an answer may have is enough to refuse it.
std::uint64_t limit_of(const Arguments& arguments, std::uint64_t unless_given) {
  return std::min(arguments.number(limit_parameter, 0).value_or(unless_given), max_answer_rows + 1);
}

Rows rows_of(const Inquiry& inquiry, const Arguments& arguments, std::uint64_t limit) {
  QueryOptions options{.limit = limit};
  if (arguments.has(columns_parameter))
    options.columns = names_from(arguments, columns_parameter, inquiry.snapshot.schema());
  return inquiry.snapshot.query(box_of(inquiry, arguments), options);
}

void answer_info(const Inquiry& inquiry, const Arguments& /*arguments*/, Output& output) {
  print_info_json(output, inquiry.snapshot);
}

void answer_source(const Inquiry& inquiry, const Arguments& /*arguments*/, Output& output) {
  JsonWriter json(output.buffer());
  json.begin_object().key("name").text(inquiry.source.name()).key("index").text(inquiry.source.path());
  json.key("frozen").cell(inquiry.source.is_frozen()).key("rows").integer(inquiry.snapshot.size());
  // An index that replaces this one counts its commits from 1 again, but changes the folder.
  std::error_code ignored;
  const auto changed = last_write_time(inquiry.source.index().path(), ignored).time_since_epoch().count();
  json.key("version")
      .text(fmt::format("{}-{:x}", inquiry.snapshot.commit(), static_cast<std::uint64_t>(changed)))
      .end_object();
}

void answer_count(const Inquiry& inquiry, const Arguments& arguments, Output& output) {
  const std::uint64_t count = inquiry.snapshot.count(box_of(inquiry, arguments), read_options_of(inquiry));
  JsonWriter(output.buffer()).begin_object().key("count").integer(count).end_object();
}

void answer_stats(const Inquiry& inquiry, const Arguments& arguments, Output& output) {
  const StatsWriter writer(inquiry.snapshot.schema(), figures_of(arguments));
  writer.append_json(output.buffer(), inquiry.snapshot.stats(box_of(inquiry, arguments), writer.parts(),
                                                             read_options_of(inquiry)));
}

void answer_group(const Inquiry& inquiry, const Arguments& arguments, Output& output) {
  arguments.require(by_parameter);
  const Box box = box_of(inquiry, arguments);
  const GroupOptions options{.figures = figures_of(arguments),
                             .sort = arguments.text(sort_parameter),
                             .limit = limit_of(arguments, UINT64_MAX),
                             .read = read_options_of(inquiry),
                             .resources = inquiry.resources};
  const std::vector<std::string> by = names_from(arguments, by_parameter, box.schema());
  write_rows(inquiry, inquiry.snapshot.group(box, by, options), box.zone(), output);
}

void answer_query(const Inquiry& inquiry, const Arguments& arguments, Output& output) {
  write_rows(inquiry, rows_of(inquiry, arguments, limit_of(arguments, default_query_rows)), Zone(), output);
}

void answer_quantile(const Inquiry& inquiry, const Arguments& arguments, Output& output) {
  arguments.require(key_parameter);
  arguments.require(share_parameter);
  const Box box = box_of(inquiry, arguments);
  JsonWriter json(output.buffer());
  json.begin_object().key("quantiles").begin_array();
  for (const std::string& share : arguments.items(share_parameter)) {
    stop_if_unwanted(inquiry);
    json.cell(inquiry.snapshot.quantile(box, *arguments.text(key_parameter), parse_real_number(share, "q"),
                                        read_options_of(inquiry)));
  }
  json.end_array().end_object();
}

void write_grid(const Grid& grid, Output& output) {
  JsonWriter json(output.buffer());
  json.begin_object().key("axes").begin_array();
  for (const Grid::Axis& axis : grid.axes) {
    const std::size_t bins = axis.edges.size() - 1;
    json.begin_object().key("key").text(axis.key.name).key("bins").integer(bins);
    json.key("from").cell(edge_cell(axis, 0)).key("to").cell(edge_cell(axis, bins)).end_object();
  }
  json.end_array().key("count").begin_array();
  for (const std::uint64_t count : grid.counts) json.integer(count);
  json.end_array();
  if (grid.value) {
    json.key("sum").begin_array();
    for (const Summary& summary : grid.summaries) {
      const auto* whole = std::get_if<Int128>(&summary.sum);
      whole != nullptr ? json.integer(*whole) : json.cell(std::get<double>(summary.sum));
    }
    json.end_array().key("mean").begin_array();
    for (const Summary& summary : grid.summaries) json.cell(summary.mean ? Cell(*summary.mean) : Cell());
    json.end_array();
  }
  json.end_object();
}

void answer_grid(const Inquiry& inquiry, const Arguments& arguments, Output& output) {
  const Snapshot& snapshot = inquiry.snapshot;
  const std::vector<Bins> bins = bins_from(arguments, bins_parameter, snapshot.schema());
  std::uint64_t cells = 1;
  for (const Bins& axis : bins) {
    cells *= axis.count;
    if (cells > max_answer_rows) throw too_many("cells", "ask for fewer bins");
  }
  const Box box = box_of(inquiry, arguments);
  const std::optional<std::string> value = arguments.text(value_parameter);
  const ReadOptions options = read_options_of(inquiry);
  write_grid(value ? snapshot.grid_of(*value, box, bins, options) : snapshot.grid(box, bins, options),
             output);
}

/// The conditions of the batch itself hold for each of its questions.
void answer_batch(const Inquiry& inquiry, const Arguments& arguments, Output& output) {
  const auto start = std::chrono::steady_clock::now();
  const std::vector<std::string> questions = arguments.all(ask_parameter);
  if (questions.size() > max_batch_questions)
    throw usage_error(fmt::format("the limit is {} questions in a batch", max_batch_questions));

  output.write(R"({"answers":[)");
  for (const std::string& question : questions) {
    Target target = parse_target(question);
    if (target.path == "batch" || target.path == "info")
      throw usage_error(fmt::format("{} cannot be asked in a batch", target.path));
    for (const Flag& flag : {where_parameter, zone_flag, relation_flag}) {
      for (const std::string& value : arguments.all(flag))
        target.parameters.emplace_back(parameter_name(flag), value);
    }
    if (&question != questions.data()) output.write(",");
    answer(inquiry, target.path, target, output);
  }
  const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
  output.write(fmt::format(R"(],"seconds":{:.6f}}})", taken.count()));
}

struct Endpoint {
  std::string_view name;
  /// Beside those of the box.
  std::vector<Flag> parameters;
  void (*answer)(const Inquiry&, const Arguments&, Output&);
};

const std::vector<Endpoint>& endpoints() {
  static const std::vector<Endpoint> all{
      {"info", {}, answer_info},
      {"source", {}, answer_source},
      {"count", {}, answer_count},
      {"stats", {only_flag}, answer_stats},
      {"group", {by_parameter, only_flag, sort_parameter, limit_parameter}, answer_group},
      {"query", {columns_parameter, limit_parameter}, answer_query},
      {"quantile", {key_parameter, share_parameter}, answer_quantile},
      {"grid", {bins_parameter, value_parameter}, answer_grid},
      {"batch", {ask_parameter}, answer_batch},
  };
  return all;
}

}  // namespace

bool is_question(std::string_view name) {
  return std::ranges::count(endpoints(), name, &Endpoint::name) > 0;
}

void answer(const Inquiry& inquiry, std::string_view name, const Target& target, Output& output) {
  std::vector<std::string_view> names;
  for (const Endpoint& endpoint : endpoints()) names.push_back(endpoint.name);
  const Endpoint& endpoint = endpoints()[choose("question", name, names)];
  stop_if_unwanted(inquiry);
  endpoint.answer(inquiry, arguments_from(target, endpoint.parameters), output);
}

void download(const Inquiry& inquiry, const Target& target, std::uint64_t limit, Output& output) {
  Rows rows = rows_of(inquiry, arguments_from(target, {columns_parameter}), limit);
  const auto writer = make_row_writer(RowFormat::excel, rows.columns(), output);
  RowCells cells;
  for (const RowView row : rows) writer->write(cells.of(row));
}

}  // namespace rangefold::cli::serve
