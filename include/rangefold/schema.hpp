#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "rangefold/cell.hpp"

namespace rangefold {

inline constexpr std::size_t max_keys = 20;
inline constexpr std::size_t max_values = 16;
inline constexpr std::size_t max_columns = 4096;
/// Of a text key or a text id.
inline constexpr std::size_t max_key_text_bytes = 1024;
/// Names the id in every index.
inline constexpr std::string_view id_name = "_id";

struct Column {
  std::string name;
  Type type = Type::text;
  /// What files call this column, if it was renamed on the way in.
  std::string source_name = {};
  /// The Arrow type that the column came in with, if it did; any other text is kept for the caller.
  std::string annotation = {};
  /// How files spelt its cells: the importer's note for later inserts and rebuilds. It is not compared.
  std::string spelling = {};

  bool operator==(const Column& other) const {
    return name == other.name && type == other.type && source_name == other.source_name &&
           annotation == other.annotation;
  }
};

/// The two ends of a circular dimension.
struct Circle {
  double start = -180;
  double end = 180;

  bool operator==(const Circle&) const = default;
};

/// What a condition names: one key, or a side of the stored boxes, which is two.
struct Dimension {
  std::string name;
  std::size_t low_column = 0;
  std::size_t high_column = 0;  ///< The same as low_column for a plain key.
  std::optional<Circle> circle = {};

  [[nodiscard]] bool is_interval() const { return low_column != high_column; }
  bool operator==(const Dimension&) const = default;
};

/// The columns of a table and their roles. A row lists its cells in the order of columns().
///
/// Naming a column for the first time adds it; naming it again gives it a further role, and the type must
/// agree. Look-ups ignore case and surrounding spaces where that is unambiguous.
///
/// A schema is a value, which many threads may read while none changes it. The setters return the schema
/// itself, so keep the result of a chain as a Schema, not as a reference.
class Schema {
 public:
  /// A column with no role yet: stored, and given back by queries.
  Schema& column(Column column);
  Schema& key(std::string_view name, Type type);
  Schema& value(std::string_view name, Type type);
  /// Takes the id from this integer or text column. Without it, rows are numbered 1, 2, 3...
  Schema& id(std::string_view name, Type type = Type::integer);
  /// One side of the stored boxes: makes keys of the columns `low` and `high`.
  Schema& interval(std::string_view name, std::string_view low, std::string_view high, Type type);
  /// Makes a numeric key or interval circular.
  Schema& wrap(std::string_view dimension, Circle circle = {});
  /// Lets number and time keys be blank, which is then called missing. A text key always may be, and an empty
  /// text is a missing one.
  Schema& keep_missing(bool keeps = true) {
    keeps_missing_ = keeps;
    return *this;
  }

  template <class T>
  Schema& column(std::string_view name) {
    return column({std::string(name), type_of<T>()});
  }
  template <class T>
  Schema& key(std::string_view name) {
    return key(name, type_of<T>());
  }
  template <class T>
  Schema& value(std::string_view name) {
    return value(name, type_of<T>());
  }
  template <class T>
  Schema& interval(std::string_view name, std::string_view low, std::string_view high) {
    return interval(name, low, high, type_of<T>());
  }

  [[nodiscard]] const std::vector<Column>& columns() const { return columns_; }
  /// Positions in columns(), in the order in which they were declared.
  [[nodiscard]] const std::vector<std::size_t>& keys() const { return keys_; }
  [[nodiscard]] const std::vector<std::size_t>& values() const { return values_; }
  [[nodiscard]] std::optional<std::size_t> id_column() const { return id_column_; }
  [[nodiscard]] bool has_text_id() const { return id_column_ && columns_[*id_column_].type == Type::text; }
  [[nodiscard]] bool keeps_missing() const { return keeps_missing_; }
  /// Plain keys and intervals, in the order in which they were declared.
  [[nodiscard]] const std::vector<Dimension>& dimensions() const { return dimensions_; }

  [[nodiscard]] std::optional<std::size_t> find_column(std::string_view name) const;
  /// Positions in columns(), keys(), values() and dimensions(). An unknown name is an error that offers the
  /// nearest one.
  [[nodiscard]] std::size_t column_index(std::string_view name) const;
  [[nodiscard]] std::size_t key_index(std::string_view name) const;
  [[nodiscard]] std::size_t value_index(std::string_view name) const;
  [[nodiscard]] std::size_t dimension_index(std::string_view name) const;

  bool operator==(const Schema&) const = default;

 private:
  std::size_t declare(std::string_view name, Type type);
  std::size_t declare_key(std::string_view name, Type type);
  void add_dimension(Dimension dimension);

  std::vector<Column> columns_;
  std::vector<std::size_t> keys_;
  std::vector<std::size_t> values_;
  std::optional<std::size_t> id_column_;
  std::vector<Dimension> dimensions_;
  bool keeps_missing_ = false;
};

/// "int", "float", "time", "text" or "bool".
[[nodiscard]] std::string_view name_of(Type type);

}  // namespace rangefold
