#include "groups/group_columns.hpp"

#include <fmt/format.h>

#include <numeric>

#include "rangefold/error.hpp"

namespace rangefold {

namespace {

std::vector<Figure> chosen_figures(const std::optional<std::vector<Figure>>& asked) {
  std::vector<Figure> figures{Figure::count, Figure::sum, Figure::min, Figure::max, Figure::mean};
  if (asked) std::erase_if(figures, [&](Figure figure) { return std::ranges::count(*asked, figure) == 0; });
  return figures;
}

Grouping grouping_of(const Forest& forest, const Zone& zone, const std::vector<std::string>& by,
                     const std::vector<Figure>& figures) {
  if (by.empty() || by.size() > max_keys) {
    throw Error(ErrorCode::invalid_argument,
                fmt::format("groups are by 1 to {} keys, and not {}", max_keys, by.size()));
  }
  const Schema& schema = forest.table().schema();
  std::vector<Grouping::Key> keys;
  for (const std::string_view item : by) {
    // A name may hold a colon.
    const std::size_t colon = schema.find_column(item) ? std::string_view::npos : item.rfind(':');
    const unsigned key = schema.key_index(item.substr(0, colon));
    keys.push_back({key});
    if (colon != std::string_view::npos)
      keys.back().binning = binning_of(schema.columns()[schema.keys()[key]], item.substr(colon + 1), zone);
  }
  std::vector<unsigned> values(figures.empty() ? 0 : schema.values().size());
  std::iota(values.begin(), values.end(), 0);
  const auto is_extreme = [](Figure figure) { return figure == Figure::min || figure == Figure::max; };
  return {forest, std::move(keys), values, std::ranges::any_of(figures, is_extreme)};
}

/// Whether some of an integer value's rows might add up to more than 64 bits hold.
bool may_need_wide_sums(const ValueSummary& all) {
  const Int128 rows = all.tally.present;
  return rows * decode_integer(all.max) > INT64_MAX || rows * decode_integer(all.min) < INT64_MIN;
}

/// But for an integer sum, which no cell holds.
Cell cell_of_figure(const Summary& summary, Figure figure) {
  if (figure == Figure::count) return static_cast<std::int64_t>(summary.count);
  if (figure == Figure::sum) return std::get<double>(summary.sum);
  if (figure == Figure::mean) return summary.mean ? Cell(*summary.mean) : Cell();
  return figure == Figure::min ? summary.min : summary.max;
}

const Int128* integer_sum_in(const Summary& summary, Figure figure) {
  return figure == Figure::sum ? std::get_if<Int128>(&summary.sum) : nullptr;
}

void append_big_endian(Word word, std::string& out) {
  const auto bytes = std::bit_cast<std::array<char, sizeof(Word)>>(__builtin_bswap64(word));
  out.append(bytes.data(), bytes.size());
}

/// No cell's bytes are the beginning of another's, so what follows them only breaks ties.
void append_ordered(const Cell& cell, std::string& out) {
  out += std::holds_alternative<std::monostate>(cell) ? '\1' : '\0';
  if (const auto* integer = std::get_if<std::int64_t>(&cell))
    append_big_endian(encode_integer(*integer), out);
  if (const auto* number = std::get_if<double>(&cell)) append_big_endian(encode_float(*number), out);
  if (const auto* time = std::get_if<Time>(&cell))
    append_big_endian(encode_integer(time->time_since_epoch().count()), out);
  if (const auto* text = std::get_if<std::string_view>(&cell)) {
    for (const char byte : *text) out.append(1, byte).append(byte == '\0' ? 1 : 0, '\1');
    out.append(2, '\0');
  }
}

}  // namespace

GroupColumns::GroupColumns(const Forest& forest, const Zone& zone, const std::vector<std::string>& by,
                           const std::optional<std::vector<Figure>>& figures)
    : table_(forest.table()),
      texts_(forest.texts()),
      figures_(chosen_figures(figures)),
      grouping_(grouping_of(forest, zone, by, figures_)) {
  const Schema& schema = table_.schema();
  const Subtree extent = forest.extent();
  columns_.push_back({"count", Type::integer});
  for (unsigned value = 0; value < schema.values().size(); ++value) {
    const Column& own = schema.columns()[schema.values()[value]];
    for (const Figure figure : figures_) {
      const Type type = figure == Figure::count  ? Type::integer
                        : figure == Figure::mean ? Type::floating
                                                 : own.type;
      columns_.push_back({fmt::format("{}_{}", own.name, name_of(figure)), type});
      if (figure == Figure::sum && type == Type::integer && may_need_wide_sums(extent.summary(value)))
        columns_.back().annotation = wide_integer_annotation;
    }
  }
  for (std::size_t at = 0; at < grouping_.keys().size(); ++at) {
    const Column& own = schema.columns()[schema.keys()[grouping_.keys()[at].column]];
    // An edge need not fit the type that the keys came in with.
    Column column{own.name, own.type, {}, grouping_.keys()[at].binning ? "" : own.annotation};
    if (own.type == Type::time && !zone.is_utc()) column.annotation = fmt::format("tsu:{}", zone.name());
    for (int suffix = 2; std::ranges::count(columns_, column.name, &Column::name) > 0; ++suffix)
      column.name = fmt::format("{}_{}", own.name, suffix);
    columns_.insert(columns_.begin() + static_cast<std::ptrdiff_t>(at), std::move(column));
  }
}

Cell GroupColumns::key_cell(std::span<const Word> labels, std::size_t position) {
  const unsigned key = grouping_.keys()[position].column;
  const Word label = labels[position];
  if (const std::optional<unsigned> dictionary = table_.key_dictionary(key))
    return label == missing_value ? Cell() : Cell(texts_.of(*dictionary, label));
  const bool is_greatest = grouping_.marks_greatest() && (labels.back() >> key & 1) != 0;
  if (label == missing_number && table_.shape().is_optional_number(key) && !is_greatest) return {};
  return cell_of(label, table_.key_type(key));
}

void GroupColumns::add_row(const Group& group, CellBatch& batch) {
  for (std::size_t at = 0; at < grouping_.keys().size(); ++at) batch.add(key_cell(group.labels, at));
  batch.add(static_cast<std::int64_t>(group.rows));
  for (std::size_t value = 0; value < table_.shape().values && !figures_.empty(); ++value) {
    const Summary summary = grouping_.summary(group.summaries, value);
    for (const Figure figure : figures_) {
      const Int128* sum = integer_sum_in(summary, figure);
      sum == nullptr ? batch.add(cell_of_figure(summary, figure)) : batch.add_integer(*sum);
    }
  }
}

void GroupColumns::append_order(std::span<const Word> labels, std::string& out) {
  for (std::size_t at = 0; at < grouping_.keys().size(); ++at) append_ordered(key_cell(labels, at), out);
}

void GroupColumns::append_rank(const Group& group, std::size_t column, std::string& out) {
  const std::size_t start = out.size();
  const std::size_t keys = grouping_.keys().size();
  if (column <= keys) {
    append_ordered(
        column < keys ? key_cell(group.labels, column) : Cell(static_cast<std::int64_t>(group.rows)), out);
  } else {
    const Summary summary = grouping_.summary(group.summaries, (column - keys - 1) / figures_.size());
    const Figure figure = figures_[(column - keys - 1) % figures_.size()];
    const Int128* sum = integer_sum_in(summary, figure);
    append_ordered(
        sum == nullptr ? cell_of_figure(summary, figure) : Cell(static_cast<std::int64_t>(*sum >> 64)), out);
    if (sum != nullptr) append_big_endian(static_cast<Word>(*sum), out);
  }
  for (std::size_t at = start + 1; at < out.size(); ++at) out[at] = static_cast<char>(~out[at]);
}

}  // namespace rangefold
