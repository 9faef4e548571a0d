#include "rangefold/schema.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "rangefold/error.hpp"
#include "rangefold/text.hpp"
#include "table/lookup.hpp"

namespace rangefold {

namespace {

[[noreturn]] void refuse_schema(const std::string& message) {
  throw Error(ErrorCode::invalid_argument, message);
}

bool contains(const std::vector<std::size_t>& columns, std::size_t column) {
  return std::ranges::find(columns, column) != columns.end();
}

}  // namespace

void refuse_if_not_a_key(const Schema& schema, std::string_view name) {
  const std::optional<std::size_t> column = schema.find_column(name);
  if (!column || contains(schema.keys(), *column)) return;
  // A new list of keys takes the place of the plain ones, and leaves the sides of boxes alone.
  std::string keys;
  for (const Dimension& dimension : schema.dimensions()) {
    if (!dimension.is_interval()) keys += cells::spell_in_list(dimension.name) + ',';
  }
  const std::string& own_name = schema.columns()[*column].name;
  const std::string cure =
      schema.keys().size() < max_keys
          ? Message::mention({"keys", keys + cells::spell_in_list(own_name), true}) + " makes it one"
          : fmt::format("the index has {} already, which is the limit", max_keys);
  refuse_schema(fmt::format("{} is {}not a key; {}", excerpt(own_name),
                            contains(schema.values(), *column) ? "a value, and " : "", cure));
}

std::string_view name_of(Type type) {
  constexpr std::array<std::string_view, 5> names{"int", "float", "time", "text", "bool"};
  return names.at(static_cast<std::size_t>(type));
}

Schema& Schema::column(Column column) {
  if (column.name.empty()) refuse_schema("a column needs a name");
  if (column.type > Type::boolean)
    refuse_schema(fmt::format("the column {} has no known type", excerpt(column.name)));
  if (columns_.size() == max_columns) refuse_schema(fmt::format("the limit is {} columns", max_columns));
  if (std::ranges::find(columns_, column.name, &Column::name) != columns_.end()) {
    refuse_schema(fmt::format("there are two columns called {}", excerpt(column.name)));
  }
  columns_.push_back(std::move(column));
  return *this;
}

std::size_t Schema::declare(std::string_view name, Type type) {
  const auto known = std::ranges::find(columns_, name, &Column::name);
  if (known == columns_.end()) return column({std::string(name), type}).columns_.size() - 1;
  if (known->type != type) {
    refuse_schema(fmt::format("the column {} cannot be both {} and {}", excerpt(name), name_of(known->type),
                              name_of(type)));
  }
  return known - columns_.begin();
}

std::size_t Schema::declare_key(std::string_view name, Type type) {
  if (type == Type::boolean) {
    refuse_schema(
        fmt::format("the key {} must be int, float, time or text, not {}", excerpt(name), name_of(type)));
  }
  if (keys_.size() == max_keys) {
    refuse_schema(fmt::format("the limit is {} keys, and each side of a box takes two", max_keys));
  }
  const std::size_t column = declare(name, type);
  if (contains(keys_, column)) refuse_schema(fmt::format("{} is named as a key twice", excerpt(name)));
  keys_.push_back(column);
  return column;
}

void Schema::add_dimension(Dimension dimension) {
  if (dimension.name.empty()) refuse_schema("a side of a box needs a name");
  if (std::ranges::find(dimensions_, dimension.name, &Dimension::name) != dimensions_.end()) {
    refuse_schema(fmt::format("{} names two keys or sides of a box", excerpt(dimension.name)));
  }
  dimensions_.push_back(std::move(dimension));
}

Schema& Schema::key(std::string_view name, Type type) {
  const std::size_t column = declare_key(name, type);
  add_dimension({std::string(name), column, column});
  return *this;
}

Schema& Schema::value(std::string_view name, Type type) {
  if (type != Type::integer && type != Type::floating) {
    refuse_schema(fmt::format("the value {} must be int or float, not {}", excerpt(name), name_of(type)));
  }
  if (values_.size() == max_values) refuse_schema(fmt::format("the limit is {} values", max_values));
  const std::size_t column = declare(name, type);
  if (contains(values_, column)) refuse_schema(fmt::format("{} is named as a value twice", excerpt(name)));
  values_.push_back(column);
  return *this;
}

Schema& Schema::id(std::string_view name, Type type) {
  if (type != Type::integer && type != Type::text) {
    refuse_schema(fmt::format("the id {} must be int or text, not {}", excerpt(name), name_of(type)));
  }
  if (id_column_) refuse_schema("only one column can be the id");
  id_column_ = declare(name, type);
  return *this;
}

Schema& Schema::interval(std::string_view name, std::string_view low, std::string_view high, Type type) {
  if (type == Type::text) refuse_schema(fmt::format("the side {} of a box cannot be text", excerpt(name)));
  const std::size_t low_column = declare_key(low, type);
  add_dimension({std::string(name), low_column, declare_key(high, type)});
  return *this;
}

Schema& Schema::wrap(std::string_view dimension, Circle circle) {
  Dimension& wrapped = dimensions_[dimension_index(dimension)];
  if (const Type type = columns_[wrapped.low_column].type; type == Type::time || type == Type::text) {
    refuse_schema(fmt::format("{} holds {}s, which cannot wrap", excerpt(dimension), name_of(type)));
  }
  if (!std::isfinite(circle.start) || !std::isfinite(circle.end) || circle.start >= circle.end) {
    refuse_schema(fmt::format("the circle of {} must run from a finite number up to a greater one",
                              excerpt(dimension)));
  }
  wrapped.circle = circle;
  return *this;
}

std::optional<std::size_t> Schema::find_column(std::string_view name) const {
  return cells::match_name(name, names_of(columns_));
}

std::size_t Schema::column_index(std::string_view name) const {
  return look_up("column", name, columns_.size(),
                 [&](std::size_t at) -> const auto& { return columns_[at].name; });
}

std::size_t Schema::key_index(std::string_view name) const {
  return look_up_key(*this, name, keys_.size(),
                     [&](std::size_t at) -> const auto& { return columns_[keys_[at]].name; });
}

std::size_t Schema::value_index(std::string_view name) const {
  return look_up("value", name, values_.size(),
                 [&](std::size_t at) -> const auto& { return columns_[values_[at]].name; });
}

std::size_t Schema::dimension_index(std::string_view name) const {
  return look_up("key", name, dimensions_.size(),
                 [&](std::size_t at) -> const auto& { return dimensions_[at].name; });
}

}  // namespace rangefold
