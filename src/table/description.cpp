#include "rangefold/error.hpp"
#include "storage/bytes.hpp"
#include "table/table.hpp"

namespace rangefold {

namespace {

using Count = std::uint32_t;
constexpr Count no_column = 0xffffffff;
/// A column's spelling is stored behind its annotation and this.
constexpr std::string_view spelling_mark = "\x1E\x1Espelling:";

template <class Items, class Put>
void put_list(storage::ByteWriter& out, const Items& items, Put&& put) {
  out.put<Count>(items.size());
  for (const auto& item : items) put(item);
}

template <class Get>
void get_list(storage::ByteReader& in, Get&& get) {
  for (auto left = in.get<Count>(); left > 0; --left) get();
}

void put_names(storage::ByteWriter& out, const std::vector<std::string>& names) {
  put_list(out, names, [&](const std::string& name) { out.put_text(name); });
}

std::vector<std::string> get_names(storage::ByteReader& in) {
  std::vector<std::string> names;
  get_list(in, [&] { names.emplace_back(in.get_text()); });
  return names;
}

Schema get_schema(storage::ByteReader& in) {
  Schema schema;
  get_list(in, [&] {
    Column column{std::string(in.get_text()), in.get<Type>(), std::string(in.get_text()),
                  std::string(in.get_text())};
    if (const std::size_t mark = column.annotation.rfind(spelling_mark); mark != std::string::npos) {
      column.spelling = column.annotation.substr(mark + spelling_mark.size());
      column.annotation.resize(mark);
    }
    schema.column(std::move(column));
  });
  const auto column_at = [&](Count index) {
    if (index >= schema.columns().size()) in.fail("it names a column that does not exist");
    return schema.columns()[index];
  };
  get_list(in, [&] {
    const std::string_view name = in.get_text();
    const Column low = column_at(in.get<Count>());
    const Column high = column_at(in.get<Count>());
    low.name == high.name ? schema.key(low.name, low.type)
                          : schema.interval(name, low.name, high.name, low.type);
    if (in.get<std::uint8_t>() != 0) schema.wrap(name, in.get<Circle>());
  });
  get_list(in, [&] {
    const Column value = column_at(in.get<Count>());
    schema.value(value.name, value.type);
  });
  if (const auto id = in.get<Count>(); id != no_column) schema.id(column_at(id).name);
  return schema;
}

Layout get_layout(storage::ByteReader& in) {
  Layout layout;
  layout.cluster = in.get<Cluster>();
  layout.overlap = in.get<std::uint8_t>() != 0;
  layout.fanout = in.get<Count>();
  layout.node_size = in.get<Count>();
  layout.trees.emplace();
  get_list(in, [&] { layout.trees->push_back(get_names(in)); });
  layout.sums = get_names(in);
  return layout;
}

}  // namespace

std::vector<std::byte> Table::describe() const {
  storage::ByteWriter out;
  put_list(out, schema_->columns(), [&](const Column& column) {
    out.put_text(column.name);
    out.put(column.type);
    out.put_text(column.source_name);
    out.put_text(column.spelling.empty() ? column.annotation
                                         : column.annotation + std::string(spelling_mark) + column.spelling);
  });
  put_list(out, schema_->dimensions(), [&](const Dimension& dimension) {
    out.put_text(dimension.name);
    out.put<Count>(dimension.low_column);
    out.put<Count>(dimension.high_column);
    out.put<std::uint8_t>(dimension.circle ? 1 : 0);
    if (dimension.circle) out.put(*dimension.circle);
  });
  put_list(out, schema_->values(), [&](std::size_t column) { out.put<Count>(column); });
  out.put<Count>(schema_->id_column().value_or(no_column));

  out.put(layout_.cluster);
  out.put<std::uint8_t>(layout_.overlap ? 1 : 0);
  out.put<Count>(layout_.fanout);
  out.put<Count>(layout_.node_size);
  put_list(out, *layout_.trees, [&](const std::vector<std::string>& keys) { put_names(out, keys); });
  put_names(out, *layout_.sums);
  return std::move(out.bytes());
}

std::shared_ptr<const Table> Table::from_description(std::span<const std::byte> description) {
  storage::ByteReader in(description, "the schema");
  try {
    Schema schema = get_schema(in);
    const Layout layout = get_layout(in);
    if (!in.at_end()) in.fail("it is too long");
    return std::make_shared<const Table>(std::move(schema), layout);
  } catch (const Error& error) {
    if (error.code() != ErrorCode::invalid_argument) throw;
    in.fail(error.what());
  }
}

}  // namespace rangefold
