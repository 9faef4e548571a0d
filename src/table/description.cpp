#include <algorithm>

#include "rangefold/error.hpp"
#include "storage/bytes.hpp"
#include "table/table.hpp"

namespace rangefold {

namespace {

using Count = std::uint32_t;
constexpr Count no_column = 0xffffffff;

/// What a description may have after its layout, each with its length. One of version 1 has none.
enum class Section : std::uint32_t { keeps_missing = 1, spellings = 2, rollups = 3 };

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

std::vector<Column> get_columns(storage::ByteReader& in) {
  std::vector<Column> columns;
  get_list(in, [&] {
    if (columns.size() == max_columns) in.fail("it has too many columns");
    columns.push_back(
        {std::string(in.get_text()), in.get<Type>(), std::string(in.get_text()), std::string(in.get_text())});
  });
  return columns;
}

Schema get_roles(storage::ByteReader& in, std::vector<Column> columns) {
  Schema schema;
  for (Column& column : columns) schema.column(std::move(column));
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
  if (const auto id = in.get<Count>(); id != no_column) schema.id(column_at(id).name, column_at(id).type);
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
  layout.rollups = Rollups::none;
  return layout;
}

}  // namespace

std::vector<std::byte> Table::describe() const {
  storage::ByteWriter out;
  put_list(out, schema_->columns(), [&](const Column& column) {
    out.put_text(column.name);
    out.put(column.type);
    out.put_text(column.source_name);
    out.put_text(column.annotation);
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

  const auto put_section = [&](Section section, std::span<const std::byte> bytes) {
    out.put(section);
    out.put_bytes(bytes);
  };
  if (schema_->keeps_missing()) put_section(Section::keeps_missing, {});
  if (!std::ranges::all_of(schema_->columns(), &std::string::empty, &Column::spelling)) {
    storage::ByteWriter spellings;
    for (const Column& column : schema_->columns()) spellings.put_text(column.spelling);
    put_section(Section::spellings, spellings.bytes());
  }
  if (has_rollups()) put_section(Section::rollups, std::as_bytes(std::span(&*layout_.rollups, 1)));
  return std::move(out.bytes());
}

std::shared_ptr<const Table> Table::from_description(std::span<const std::byte> description,
                                                     unsigned version) {
  storage::ByteReader in(description, "the schema");
  try {
    std::vector<Column> columns = get_columns(in);
    // The sections come last and say more of the columns, so the roles are read once to pass over them.
    storage::ByteReader roles = in;
    get_roles(in, columns);
    Layout layout = get_layout(in);
    bool keeps_missing = false;
    while (!in.at_end()) {
      const auto section = in.get<Section>();
      storage::ByteReader content(in.get_bytes(), "the schema");
      if (section == Section::keeps_missing) {
        keeps_missing = true;
      } else if (section == Section::spellings) {
        for (Column& column : columns) column.spelling = content.get_text();
      } else if (section == Section::rollups) {
        layout.rollups = content.get<Rollups>();
      } else {
        throw Error(ErrorCode::newer_format,
                    "the index has a part that only a later version of rangefold reads");
      }
      if (!content.at_end()) content.fail("it is too long");
    }
    return std::make_shared<const Table>(get_roles(roles, std::move(columns)).keep_missing(keeps_missing),
                                         layout, version);
  } catch (const Error& error) {
    if (error.code() != ErrorCode::invalid_argument) throw;
    in.fail(error.what());
  }
}

}  // namespace rangefold
